from bnc.cli.main import run

run()
