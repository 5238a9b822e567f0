from click.testing import CliRunner

from bnc.cli.main import main


def run(*words, input=None):
    return CliRunner().invoke(main, [str(word) for word in words], input, catch_exceptions=False)
