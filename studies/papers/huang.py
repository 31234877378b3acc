"""Huang 2007, table 1: seven restart policies under TINISAT's heuristic, with no clause ever deleted."""

from studies.papers.experiment import experiment


def main() -> None:
    study = experiment(__file__, __doc__, instances=16)
    policies = [f"huang-{letter}" for letter in "nmzbgsl"]
    study.show(study.run(policies, preprocess=False), "table-1", "Speed-up over no restarts")


if __name__ == "__main__":
    main()
