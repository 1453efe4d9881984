"""Any freeze method, from recordings to a score and a decision for each half second of patients that it never saw."""
