"""Serve a monthly run on the server that PREFECT_API_URL names: `python flows/monthly.py STUDY`.

A starting point for deployments of your own. `pensionlens schedule` does the same with more checks.
"""

import os
import sys
from pathlib import Path

from pensionlens.flows.scheduled import scheduled_run
from pensionlens.flows.server import connected
from pensionlens.flows.sharing import SHARE_VARIABLE

if __name__ == "__main__":
    study = Path(sys.argv[1]).resolve()
    with connected(port=4200) as server:
        os.environ[SHARE_VARIABLE] = str(int(server.shares))
        scheduled_run.serve(
            name=study.stem,
            cron="0 6 10 * *",
            parameters={"study_file": str(study), "workspace": str(Path.cwd()), "keep_inputs": True},
            pause_on_shutdown=False,
        )
