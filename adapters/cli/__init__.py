"""The command line: a thin layer over `Book`. `commands.COMMANDS` lists what it can do."""
