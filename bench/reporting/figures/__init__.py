"""The figures. Only a child process imports the modules here that need Matplotlib."""
