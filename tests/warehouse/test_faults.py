import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "faults.py"


def test_kills_and_full_disks_lose_nothing_and_the_same_command_then_finishes():
    trial = subprocess.run(
        [sys.executable, SCRIPT, "--kills", "6", "--full-disks", "3", "--pause", "2"],
        capture_output=True,
        text=True,
    )
    assert trial.returncode == 0, trial.stderr
    assert trial.stdout.startswith("6 kills")
    assert "3 full disks" in trial.stdout
