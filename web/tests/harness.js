// Drives the built program, and Chromium from PATH or from CHROMIUM.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const program = fileURLToPath(new URL("../../build/cairn", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "cairn-web-"));

/** Runs in the scratch folder, and gives the standard output. @param {string[]} words */
export const cairn = (...words) =>
  execFileSync(program, words, { cwd: scratch, encoding: "utf8", stdio: "pipe" });

/** Starts a run with --view, and waits for its address. @param {string[]} words */
export async function startView(...words) {
  const child = spawn(program, [...words, "--view"], {
    cwd: scratch,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(child, "exit");
  /** @type {string} */
  const address = await new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (text) => {
      const found = /Live view: (\S+)\n/.exec((log += text));
      if (found) resolve(found[1]);
    });
    exited.then(() => reject(new Error(log)));
  });
  /** Gives the exit status. */
  const stop = async () => {
    child.kill("SIGINT");
    return (await exited)[0];
  };
  return { address, stop };
}

export const launchBrowser = () =>
  chromium.launch({
    executablePath:
      process.env.CHROMIUM ??
      execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic"],
  });

/**
 * Opens a page for `use`, and fails on any console error or any request beyond `address`.
 * @param {import("playwright-core").Browser} browser
 * @param {string} address
 * @param {(page: import("playwright-core").Page) => Promise<void>} use
 */
export async function withPage(browser, address, use) {
  const page = await browser.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => {
    if (![address, "data:"].some((start) => request.url().startsWith(start)))
      faults.push(request.url());
  });
  await page.goto(address);
  assert.deepEqual(faults, []);
  await use(page);
  await page.setViewportSize({ width: 360, height: 740 });
  await page.waitForFunction(() => document.documentElement.scrollWidth <= 360);
  await page.close();
  assert.deepEqual(faults, []);
}

/** @type {(page: import("playwright-core").Page, label: string) => Promise<number>} */
export const headline = async (page, label) =>
  parseFloat(
    await page
      .locator(".tile", { has: page.getByText(label, { exact: true }) })
      .locator(".value")
      .innerText(),
  );
