"""CSV files and workbooks, as people save them: cells, then columns, then a scenario's keys."""
