// The data that nodes/report and cli/series_report.cpp put into the page. Metres, in the map frame.

type Vector = number[];
type Status = "new" | "found again" | "not seen" | "retired";

/** The surface is the centre plus the semi-axes, weighted by a unit vector. */
interface Shape {
  centre: Vector;
  axes: Vector[];
}

interface Photo {
  jpeg: string; // base64
  size: Vector;
  box: Vector;
  pixel_from_map: number[]; // 3 x 4, row by row
}

interface MapObject extends Shape {
  id: number;
  label: string;
  name?: string;
  is_pinned?: boolean;
  status: Status | "mapped"; // the last on the page of a map
  earlier?: Shape; // of an object that was found again
  photo?: Photo | null;
  /** The covariance is the centre's xx, xy, xz, yy, yz, zz. */
  record?: {
    covariance: number[];
    deployments_seen: number;
    observations: number;
    absence: number;
    classes?: [string, number][]; // the boxes of each, if there were several
  };
}

/** Nothing is mapped in it. */
interface Region {
  name: string;
  corners: Vector[];
}

/** A picture of the site from above. The origin is its lower left corner. */
interface FloorPlan {
  url: string;
  size_m: Vector;
  origin: Vector;
  yaw: number;
}

/** One map by itself. */
interface MapPage {
  kind: "map";
  title: string;
  subtitle: string;
  objects: MapObject[];
  regions: Region[];
}

/** Sums over consecutive frames. */
interface HealthSpan {
  start_s: number;
  end_s: number;
  frames: number;
  lost: number;
  tracks: number;
  inliers: number;
  outliers: number;
}

interface Place {
  kind: string;
  frame: number;
  position: Vector;
  correction_m: number;
  objects: number;
  confirmed: boolean;
}

interface UnconfirmedStretch {
  cause: string;
  first_frame: number;
  last_frame: number;
  path: Vector[];
}

interface Run {
  kind: "run";
  title: string;
  deployment: number;
  unlocalized: boolean;
  placed: string;
  places: Place[];
  unconfirmed: UnconfirmedStretch[];
  distance_m: number;
  path: Vector[];
  health: HealthSpan[];
  objects: MapObject[];
  regions: Region[];
  live?: { camera: boolean; wall_s: number };
}

interface ProfileNode {
  name: string;
  type: string;
  rate_hz: number;
  busy_share: number;
  bytes_out: number;
  drops: number;
  latency_ms: { p50: number; p99: number };
}
interface Profile {
  wall_s: number;
  cpu_s: number;
  threads: number;
  interrupted: boolean;
  error: string | null;
  bottleneck: string;
  nodes: ProfileNode[];
  edges: { from: string; to: string; delay: number }[];
}
interface Outcome {
  profile: Profile;
  summary: string[];
}

interface Deployment {
  name: string;
  has_report: boolean;
  frames: number;
  distance_m: number;
  path: Vector[];
  counts: Partial<Record<Status, number>>;
  shifts_m: number[];
  map_bytes?: number;
}

/** As `cairn eval series --json` prints them. */
type Figures = Record<string, number | null | undefined>;

interface Series {
  kind: "series";
  title: string;
  deployments: Deployment[];
  objects: MapObject[];
  regions: Region[];
  truth?: {
    scores: Figures & { deployments: (Figures & { name: string })[] };
    waypoints: Vector[];
    deviations_m: number[];
    deviations_deg: number[];
  };
}

interface Curve {
  name: string;
  colour: string;
  points: Vector[];
}
interface Scene {
  paths: Curve[];
  objects: MapObject[];
  waypoints: Vector[];
  regions: Region[];
  unconfirmed?: Vector[][];
  marks?: { at: Vector; text: string }[];
}
