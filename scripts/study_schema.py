"""Write optimize/study.schema.json from the models in loadpath/study/data. Run it after changing a study's keys."""

import json
from pathlib import Path

from loadpath.study.data import study_schema

SCHEMA = Path(__file__).resolve().parents[1] / "optimize" / "study.schema.json"

if __name__ == "__main__":
    SCHEMA.write_text(json.dumps(study_schema(), indent=2) + "\n", encoding="utf-8", newline="\n")
