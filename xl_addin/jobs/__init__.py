"""The jobs that the command line and the ribbon run, each with its inputs, figures and sheets."""
