"""`sunder closest` and `sunder clearance` beside Open CASCADE, on Debian's occt-misc models."""

import itertools
import subprocess
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import-not-found]
import numpy as np  # type: ignore[import-not-found]
import peers
from harness import keep_figures, measure, on_one_core, print_table, take_turns
from scipy.spatial.transform import Rotation  # type: ignore[import-not-found]

SAMPLES = Path("/usr/share/opencascade/data")
MODELS = ("step/screw.step", "step/linkrods.step", "iges/hammer.iges", "iges/bearing.iges")
# Two more on which the peer takes seconds for one pose.
SLOW_MODELS = ("occ/bottle.brep", "occ/Top.brep")
TOOLKITS = ("TKSTEP", "TKIGES", "TKXSBase", "TKMesh", "TKTopAlgo", "TKBRep")
POSE_COLUMNS = [f"rotate-b.{x}" for x in ("roll", "pitch", "yaw")] + [
    f"translate-b.{x}" for x in "xyz"
]

# Of the model's size: the noise of a scan, of probes around it, and the gap of a pose.
NOISES = {"a scan": 1e-3, "far points": 0.3}
GAP = 0.01

# The peer gets the first few of Sunder's points and poses.
POINTS, PEER_POINTS = 300_000, 200
POSES, PEER_POSES = 2000, 5
PEER_THRESHOLD = 1000  # milliseconds: the poses for which a user waits for the peer
STREAMED_POINTS = 10_000_000


class Model:
    def __init__(self, sunder: str, name: str):
        self.path = SAMPLES / name
        self.peer = peers.on_occt(sunder, "occt_distance", *TOOLKITS)
        if self.path.suffix == ".brep":
            step = Path(self.path.stem + ".step")
            subprocess.run([self.peer, "step", self.path, step], capture_output=True, check=True)
            self.path = step
        self.triangles = self.ask_peer(["mesh", self.path], []).reshape(-1, 3, 3)
        self.size = np.ptp(self.triangles, axis=(0, 1)).max()
        self.converted = self.convert(Path(sunder).with_name("sunder-convert"))

    def convert(self, converter: Path) -> str:
        """As io/occt/protocol.h has it. Sunder takes that for a file, so reading is left out."""
        script = 'exec "$0" "$1" "$2" <"$2" 3>&1 >/dev/null'
        command = ["sh", "-c", script, str(converter), self.path.suffix[1:], str(self.path)]
        answer = subprocess.run(command, capture_output=True, check=True).stdout
        Path(self.path.stem).write_bytes(answer[answer.index(b"\x89sunder") :])
        return self.path.stem

    def ask_peer(self, words: list[Any], rows: Any) -> Any:
        lines = "\n".join(" ".join(map(repr, map(float, row))) for row in rows)
        done = subprocess.run(
            [self.peer, *words], input=lines, capture_output=True, text=True, check=True
        )
        return np.loadtxt(done.stdout.splitlines(), ndmin=2)

    def scan(self, count: int, noise: float, seed: int = 1) -> Any:
        """Evenly over the area, and in no order."""
        random = np.random.default_rng(seed)
        sides = self.triangles[:, 1:] - self.triangles[:, :1]
        areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
        chosen = self.triangles[random.choice(len(areas), count, p=areas / areas.sum())]
        points = np.einsum("nk,nkc->nc", random.dirichlet([1, 1, 1], count), chosen)
        return points + random.normal(0, noise * self.size, points.shape)

    def poses(self, count: int) -> Any:
        """Of a copy, turned at random, whose extreme point is a gap beyond the model's."""
        random = np.random.default_rng(2)
        points = np.unique(self.triangles.reshape(-1, 3), axis=0)
        rows = []
        for angles in random.uniform(-180, 180, (count, 3)):
            turned = Rotation.from_euler("xyz", angles, degrees=True).apply(points)
            way = Rotation.random(random_state=random).apply([1, 0, 0])
            shift = points[np.argmax(points @ way)] - turned[np.argmin(turned @ way)]
            rows.append([*angles, *(shift + GAP * self.size * way)])
        return np.array(rows)

    def differences(self, column: str, peer_distances: Any) -> str:
        """How often the peer's distance is another, to 1e-5 of the size."""
        with h5py.File("result.h5") as result:
            excess = (peer_distances - result[column][: len(peer_distances)]) / self.size
        return f"{np.sum(~(excess <= 1e-5))} farther, {np.sum(excess < -1e-5)} nearer"


def undecided_points() -> int:
    """A point within the gap between two faces has no side. All else must be complete."""
    with h5py.File("result.h5") as result:
        if result["cases/unsettled"][0] > 0 or result["cases/count"][0] == 0:
            raise SystemExit(f"closest: {result['cases/message'].asstr()[0]}")
        return int(result["cases/undecided"][0])


def closest_row(sunder: str, model: Model, kind: str) -> list[Any]:
    points = model.scan(POINTS, NOISES[kind])
    with h5py.File("scan.h5", "w") as file:
        file["scan"] = points
    answers = model.ask_peer(["closest", model.path], points[:PEER_POINTS])
    command = on_one_core(sunder, "closest", model.converted, "scan.h5:/scan")
    peer = answers[:, 0].mean()
    own = take_turns(lambda: measure(command, may_be_incomplete=True).cpu)[0] / POINTS
    differences = model.differences("points/distance", answers[:, 1])
    return [
        model.converted,
        kind,
        1e6 * peer,
        1e6 * own,
        peer / own,
        undecided_points(),
        differences,
    ]


def closest(sunder: str) -> None:
    models = [Model(sunder, name) for name in MODELS]
    rows = [closest_row(sunder, model, kind) for kind, model in itertools.product(NOISES, models)]
    print_table(
        "Closest points, CPU time for each",
        ["Model", "Points", "Open CASCADE, µs", "Sunder, µs", "Ratio", "No side", "Its answers"],
        rows,
    )
    keep_figures("ratios", {"Closest points, Open CASCADE": [row[4] for row in rows]})


def clearance_row(sunder: str, model: Model) -> list[Any]:
    def time_of(rows: Any) -> float:
        np.savetxt("poses.csv", rows, "%.17g", ",", header=",".join(POSE_COLUMNS), comments="")
        words = ["clearance", model.converted, model.converted, "--each", "poses.csv"]
        return take_turns(lambda: measure(on_one_core(sunder, *words)).cpu)[0]

    poses = model.poses(POSES)
    answers = model.ask_peer(["clearance", model.path, model.path], poses[:PEER_POSES])
    peer = answers[:, 0].mean()
    alone = np.mean([time_of([pose]) for pose in poses[:PEER_POSES]])
    each = time_of(poses) / POSES
    figures = [1e3 * peer, 1e3 * alone, peer / alone, 1e3 * each, peer / each]
    return [model.converted, *figures, model.differences("cases/distance", answers[:, 1])]


def clearance(sunder: str) -> None:
    rows = [clearance_row(sunder, Model(sunder, name)) for name in MODELS + SLOW_MODELS]
    print_table(
        "Clearance of a model and its copy, CPU time for each pose",
        [
            "Model",
            "Open CASCADE, ms",
            "One pose, ms",
            "Ratio",
            "In a batch, ms",
            "Ratio",
            "Its answers",
        ],
        rows,
    )
    slow = [row[3] for row in rows if row[1] > PEER_THRESHOLD]
    keep_figures("ratios", {"Clearance, Open CASCADE": slow} if slow else {})


def stream(sunder: str) -> None:
    model = Model(sunder, MODELS[1])
    with h5py.File("scan.h5", "w") as file:
        scan = file.create_dataset("scan", (STREAMED_POINTS, 3), float)
        for first in range(0, STREAMED_POINTS, 100_000):
            scan[first : first + 100_000] = model.scan(100_000, NOISES["a scan"], first)
    command = on_one_core(sunder, "closest", str(model.path), "scan.h5:/scan")
    used = measure(command, may_be_incomplete=True)
    print_table(
        "A large scan, reading included",
        ["Model", "Points", "CPU, s", "Peak MB", "No side"],
        [[model.converted, f"{STREAMED_POINTS:,}", used.cpu, used.megabytes, undecided_points()]],
    )


SECTIONS = {"closest": closest, "clearance": clearance, "scan": stream}
