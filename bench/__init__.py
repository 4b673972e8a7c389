"""The harness: solvers, studies, statistics, reports and the command line."""
