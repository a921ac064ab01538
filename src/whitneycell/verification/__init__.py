"""Cases with a known answer, run by `whitneycell verify`, by the tests and by the benchmarks."""
