import subprocess
import sys
from pathlib import Path


def test_a_program_written_against_the_release_still_runs(tmp_path):
    program = Path(__file__).with_name("program.py")
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "command.csv").exists()
