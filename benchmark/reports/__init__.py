"""Reports of stored runs: tables, workbooks, a page and plots."""
