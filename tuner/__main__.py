from tuner.cli import launch

launch()
