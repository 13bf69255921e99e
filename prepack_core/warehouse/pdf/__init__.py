"""The printed documents. ReportLab reads and subsets their fonts."""
