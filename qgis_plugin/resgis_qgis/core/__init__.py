"""Studies, files and the child process. Nothing here shows a widget."""
