"""A study as plain data: one frozen model for each table of a study file.

The models are the one list of a study's keys. The reader checks a file against them, and the JSON schema is generated
from them. They settle structure alone: quantities, arithmetic and names stay as they were typed, until a `Study` is
built from the data.

To add a key, give its table a field, use it where the `Study` is built, and run `python scripts/study_schema.py`.
"""

from loadpath.study.data.schema import study_schema
from loadpath.study.data.study_tables import FORMAT, StudyData
from loadpath.study.data.table import Table

__all__ = ["FORMAT", "StudyData", "Table", "study_schema"]
