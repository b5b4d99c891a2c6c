"""Files up to their bytes: opening, archives, encodings, and the wording of errors."""
