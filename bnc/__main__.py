from bnc.cli.main import main

main(prog_name="bnc")
