"""Simulated recordings, for the demo and for tests. Every file is marked as simulated."""

from microseis.simulate.demo import DemoStage, write_demo_stage

__all__ = ["DemoStage", "write_demo_stage"]
