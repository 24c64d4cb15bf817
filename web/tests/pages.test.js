import assert from "node:assert/strict";
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { cairn, headline, launchBrowser, scratch, startView, withPage } from "./harness.js";

/** @param {string} name */
const read = (name) => readFileSync(join(scratch, name), "utf8");
/** @param {string} folder */
const reportIn = (folder) => pathToFileURL(join(scratch, folder, "report.html")).href;

cairn("simulate", "--output", "site", "--deployments", "2", "--frames", "90");
const printed = cairn("series", "--output", "out", "site/drive01", "site/drive02");
const browser = await launchBrowser();
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

test("the headline agrees with the run's summary", () =>
  withPage(browser, reportIn("out/drive02"), async (page) => {
    const second = printed.slice(printed.indexOf("drive02"));
    const [, tracked, metres] = /(\d+) of \d+ frames tracked over (\S+) m/.exec(second) ?? [];
    const [, again, added] = /(\d+) found again, (\d+) new/.exec(second) ?? [];
    assert.ok(Number(again) > 0);
    assert.equal(await headline(page, "Frames tracked"), Number(tracked));
    assert.ok(Math.abs((await headline(page, "Distance")) - Number(metres)) < 0.25);
    assert.equal(await headline(page, "Found again"), Number(again));
    assert.equal(await headline(page, "New"), Number(added));
    const { bottleneck, nodes } = JSON.parse(read("out/drive02/profile.json"));
    assert.equal(await page.locator(".bottleneck .name").textContent(), bottleneck);
    assert.equal(await page.locator(".node").count(), nodes.length);
  }));

test("places and unconfirmed stretches are shown", async () => {
  cairn("run", "simulated", "--output", "laps", "--set", "source.frames=380");
  await withPage(browser, reportIn("laps"), async (page) => {
    assert.equal(await headline(page, "Loops closed"), 1);
    assert.equal(await headline(page, "Unconfirmed"), 0);
  });
  cairn("run", "simulated", "--output", "other", "--seed", "2", "--map", "laps/map.cairn");
  await withPage(browser, reportIn("other"), async (page) => {
    assert.equal(await headline(page, "Unconfirmed"), await headline(page, "Frames tracked"));
    assert.match(await page.locator(".places").innerText(), /Frames 0 to \d+: unconfirmed, as/);
    assert.match(await page.locator(".legend").first().innerText(), /unconfirmed/);
  });
});

test("a click on the map shows the object, with its ellipsoid on its box", () =>
  withPage(browser, reportIn("out/drive01"), async (page) => {
    const map = page.locator(".map");
    await page.getByLabel("Uncertainty").uncheck();
    await map.click({ position: { x: 2, y: 2 } });
    assert.equal(await page.locator(".photo").count(), 0);
    // The first class is drawn in orange.
    const position = await map.evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
      const { width, height } = canvas;
      const pixels = canvas.getContext("2d")?.getImageData(0, 0, width, height).data ?? [];
      const at =
        [...pixels].findIndex(
          (red, i) => i % 4 === 0 && red > 215 && pixels[i + 2] < 50 && pixels[i + 3] > 120,
        ) / 4;
      return { x: at % width, y: Math.floor(at / width) };
    });
    await map.click({ position });
    assert.match(await page.locator(".details").innerText(), /· new[^]*Centre sigma/);
    const [box, outline] = await Promise.all(
      [".photo rect", ".outline"].map((shape) => page.locator(shape).boundingBox()),
    );
    assert.ok(box && outline);
    assert.ok(
      Math.abs(box.x + box.width / 2 - outline.x - outline.width / 2) < 0.25 * box.width + 4,
    );

    const above = await map.screenshot();
    await page.getByRole("button", { name: "3D" }).click();
    assert.ok(!above.equals(await map.screenshot()));
  }));

test("a series shows errors only where the truth is given", async () => {
  await withPage(browser, reportIn("out"), async (page) => {
    assert.deepEqual(await page.locator("td a").allInnerTexts(), ["drive01", "drive02"]);
    assert.equal(await page.getByText("Trajectory error").count(), 0);
  });
  cairn("report", "out", "--truth", "site");
  const { ate_m } = JSON.parse(cairn("eval", "series", "out", "site", "--json"));
  await withPage(browser, reportIn("out"), async (page) => {
    assert.ok(Math.abs((await headline(page, "Trajectory error")) - ate_m) < 6e-4);
  });
  assert.throws(() => cairn("report", "site"), /holds no NAME\/trajectory.tum/);
});

test("class names and paths stay text", async () => {
  const label = "</script><b>tree";
  const folder = "<i>a&b";
  const classes = readFileSync(
    new URL("../../pipelines/classes/outdoor.toml", import.meta.url),
    "utf8",
  );
  writeFileSync(join(scratch, "classes.toml"), classes.replace(/tree\w*\]/, `"${label}"]`));
  writeFileSync(
    join(scratch, "boxes.csv"),
    read("site/drive01/detections.csv").replace(/tree\w*/g, label),
  );
  cairn(
    "run",
    "offline",
    "--input",
    "site/drive01",
    "--output",
    folder,
    "--classes",
    "classes.toml",
    "--detections",
    "boxes.csv",
  );
  await withPage(browser, reportIn(folder), async (page) => {
    assert.equal(await page.locator("h1").innerText(), folder);
    await page.locator(".objects button", { hasText: label }).first().click();
    assert.ok((await page.locator(".details h3").innerText()).startsWith(label));
    assert.equal(await page.locator("b").count(), 0);
  });
});

test("a run without images has a page too", async () => {
  cairn("run", "simulated", "--output", "plain", "--set", "source.frames=60");
  await withPage(browser, reportIn("plain"), async (page) =>
    assert.equal(await headline(page, "Frames tracked"), 60),
  );
});

test("the overlay is a video of every frame", () => {
  const words = ["run", "offline", "--input", "site/drive01", "--output", "video", "--overlay"];
  assert.throws(() => cairn(...words, "overlay.txt"), /end the name in .mp4/);
  assert.match(cairn(...words, "overlay.avi"), /Overlay: 90 frames/);
  const totalFramesAt = 48; // In the AVI header.
  assert.equal(readFileSync(join(scratch, "overlay.avi")).readUInt32LE(totalFramesAt), 90);
  assert.equal(read("video/trajectory.tum"), read("out/drive01/trajectory.tum"));
});

test("the live view advances, and is read-only and local", async (context) => {
  const words = ["run", "live", "--input", "site/drive01", "--output", "live", "--speed", "0.1"];
  const { address, stop } = await startView(...words);
  context.after(stop);
  await withPage(browser, address, async (page) => {
    const first = await headline(page, "Frames tracked");
    await page.waitForFunction(
      (count) => Number(document.querySelector(".value")?.textContent) > count,
      first,
    );
    await page.waitForFunction(
      () => Number(document.querySelector(".camera")?.getAttribute("width")) > 0,
    );
  });

  /** @param {import("node:http").RequestOptions} options */
  const status = (options) =>
    new Promise((resolve, reject) =>
      request(address, options, (response) => resolve(response.resume().statusCode))
        .on("error", reject)
        .end(),
    );
  assert.equal(await status({}), 200);
  assert.equal(await status({ headers: { Host: "localhost.example" } }), 403);
  assert.equal(await status({ method: "POST" }), 405);
  assert.equal(await status({ path: "/online.tum" }), 404);
  assert.throws(
    () => cairn(...words, "--view", "--view-port", new URL(address).port),
    /another --view-port/,
  );

  // A browser that asks and never reads does not keep the run from ending.
  const stalled = connect(Number(new URL(address).port), "127.0.0.1").pause();
  context.after(() => stalled.destroy());
  await new Promise((sent) => stalled.write("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n", sent));
  assert.equal(await stop(), 0);
  assert.ok(statSync(join(scratch, "live/report.html")).size > 0);
});

test("a floor plan lies where its YAML file says, under the map's edits", async () => {
  // Two by two cells of 10 m, of which the upper right is occupied.
  writeFileSync(join(scratch, "plan.pgm"), "P2\n2 2\n255\n255 0\n255 255\n");
  writeFileSync(
    join(scratch, "plan.yaml"),
    "image: plan.pgm\nresolution: 10\norigin: [621000, 3349000, 0]\n",
  );
  const objects = [0, 20].map((at) => ({
    class: "post",
    name: `<b>${at}</b>`,
    centre_m: [621000 + at, 3349000 + at, 0],
    extents_m: [0.1, 0.1, 1],
  }));
  const regions = [
    {
      name: "yard",
      corners_m: [
        [621001, 3349018],
        [621003, 3349018],
        [621002, 3349019],
      ],
    },
  ];
  writeFileSync(join(scratch, "plan.json"), JSON.stringify({ objects, regions }));
  cairn("map", "import", "plan.json", "--output", "plan/report.cairn");
  cairn("report", "plan/report.cairn", "--floor-plan", "plan.yaml");
  await withPage(browser, reportIn("plan"), async (page) => {
    assert.match(await page.locator(".objects").innerText(), /<b>20<\/b>/);
    const darkQuarters = () =>
      page.locator(".map").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
        const { width, height } = canvas;
        const step = Math.min(width, height) / 5;
        return [
          [-1, -1],
          [1, -1],
          [-1, 1],
          [1, 1],
        ].map(([x, y]) => {
          const pixel =
            canvas.getContext("2d")?.getImageData(width / 2 + x * step, height / 2 + y * step, 1, 1)
              .data ?? [];
          return pixel[3] > 100 && pixel[0] < 100;
        });
      });
    assert.deepEqual(await darkQuarters(), [false, true, false, false]);
    await page.getByLabel("Floor plan").uncheck();
    assert.deepEqual(await darkQuarters(), [false, false, false, false]);
  });
});
