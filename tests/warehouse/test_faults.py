import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Its victims are forks, so they have the shorter graph too.
TRIAL = f"""
import sys
sys.path[:0] = {[str(ROOT / "benchmarks"), str(ROOT / "tests" / "support")]}
import faults
from few_analyses import only_a_few_analyses

with only_a_few_analyses():
    faults.main()
"""


def test_kills_and_full_disks_lose_nothing_and_the_same_command_then_finishes():
    trial = subprocess.run(
        [sys.executable, "-P", "-c", TRIAL, "--kills", "6", "--full-disks", "3", "--pause", "2"],
        capture_output=True,
        text=True,
    )
    assert trial.returncode == 0, trial.stderr
    assert trial.stdout.startswith("6 kills")
    assert "3 full disks" in trial.stdout
