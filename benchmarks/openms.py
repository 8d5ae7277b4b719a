"""pyOpenMS's metabolomics pipeline. Runs in the peers' environment, and imports nothing of ours."""

import argparse
import csv
import timeit
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import pyopenms as oms


def configured(algorithm: Any, values: dict[str, Any]) -> Any:
    """The algorithm with its defaults, but for these values."""
    parameters = algorithm.getDefaults()
    for key, value in values.items():
        parameters.setValue(key, value)
    algorithm.setParameters(parameters)
    return algorithm


def find_features(path: Path, args: argparse.Namespace) -> Any:
    """Mass traces, elution peaks and features of one run."""
    run, reader = oms.MSExperiment(), oms.MzMLFile()
    options = reader.getOptions()
    options.setMSLevels([1])
    reader.setOptions(options)
    reader.load(str(path), run)
    run.sortSpectra(True)
    tracing = {
        "mass_error_ppm": args.ppm,
        "noise_threshold_int": args.floor,
        "min_trace_length": min(5.0, args.fwhm),
    }
    traces = configured(oms.MassTraceDetection(), tracing).run(run, 0)
    elution = {
        "chrom_fwhm": args.fwhm,
        "min_fwhm": min(1.0, args.fwhm / 4),
        "max_fwhm": max(60.0, 4 * args.fwhm),
    }
    peaks = configured(oms.ElutionPeakDetection(), elution).detectPeaks(traces)
    assembly = {"chrom_fwhm": args.fwhm, "isotope_filtering_model": "none"}
    if args.isotopes_apart:
        assembly["local_mz_range"] = 0.0
    features = oms.FeatureMap()
    configured(oms.FeatureFindingMetabo(), assembly).run(peaks, features)
    return features


def store_features(path: Path, args: argparse.Namespace) -> str:
    """Find one run's features in a worker, and hand them over in a file."""
    stored = str(args.out / f"{path.name}.featureXML")
    oms.FeatureXMLFile().store(stored, find_features(path, args))
    return stored


def link(maps: list[Any], args: argparse.Namespace) -> Any:
    """Align to the run with most features, and group."""
    reference = max(maps, key=lambda features: features.size())
    pairing = {
        "pairfinder:distance_MZ:max_difference": args.ppm,
        "pairfinder:distance_MZ:unit": "ppm",
    }
    aligner = configured(oms.MapAlignmentAlgorithmPoseClustering(), pairing)
    aligner.setReference(reference)
    for features in maps:
        if features is not reference:
            warp = aligner.align(features)
            oms.MapAlignmentTransformer().transformRetentionTimes(features, warp, True)
    linking = {"link:mz_tol": args.ppm, "warp:mz_tol": args.ppm, "link:rt_tol": 2 * args.fwhm}
    consensus = oms.ConsensusMap()
    configured(oms.FeatureGroupingAlgorithmKD(), linking).group(maps, consensus)
    return consensus


def make_table(args: argparse.Namespace) -> None:
    """Write `table.csv`: m/z, time, then a column a file."""
    with Pool(args.cores) as pool:
        stored = pool.map(partial(store_features, args=args), args.files, chunksize=1)
    maps = [oms.FeatureMap() for _ in stored]
    for path, features in zip(stored, maps, strict=True):
        oms.FeatureXMLFile().load(path, features)
    with (args.out / "table.csv").open("w", newline="") as stream:
        rows = csv.writer(stream)
        rows.writerow(["mz", "rt", *(path.name for path in args.files)])
        for feature in link(maps, args):
            areas = {part.getMapIndex(): part.getIntensity() for part in feature.getFeatureList()}
            rows.writerow([feature.getMZ(), feature.getRT(), *map(areas.get, range(len(maps)))])


def main() -> None:
    """Make a table; with no `--out`, print the seconds that finding one run's features takes."""
    parser = argparse.ArgumentParser()
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--out", type=Path)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--isotopes-apart", action="store_true")
    for name in ("--ppm", "--floor", "--fwhm"):
        parser.add_argument(name, type=float, required=True)
    args = parser.parse_args()
    if args.out:
        make_table(args)
    else:
        times = timeit.repeat(lambda: find_features(args.files[0], args), number=1, repeat=3)
        print("seconds:", min(times), flush=True)


if __name__ == "__main__":
    main()
