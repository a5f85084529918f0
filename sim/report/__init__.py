"""All that people read: sentences, terminal tables, pages, and the files of a result folder."""
