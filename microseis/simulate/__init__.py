"""Simulated recordings, for the demo and for tests. All that is written says that it is simulated."""

from microseis.simulate.demo import DemoStage, write_demo_stage

__all__ = ["DemoStage", "write_demo_stage"]
