"""The one reader of tables, as people save or type them. Readers use it as `source.table`."""
