"""A small simulated three-fiber stage, with the truth about its events."""

from functools import cache
from pathlib import Path

from django.conf import settings

from microseis.simulate.demo import write_demo_stage


@cache
def simulated_pad():
    folder = Path(settings.MODELS_DIR).parent / "simulated-pad"  # lasts as long as the session
    return write_demo_stage(folder, seed=3, duration_s=16, file_s=16, channels=128, events=8)
