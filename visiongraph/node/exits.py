"""`sys.exit()` in a node is a failure. Let through, it would end the program as a success."""

from traceback import extract_tb

from ..errors import ContractError


def as_failure(error: BaseException) -> BaseException:
    """For a `SystemExit`, an error that says where it was raised. Any other stays as it is."""
    if not isinstance(error, SystemExit):
        return error
    # The built-in `exit()` adds a frame of its own.
    frames = extract_tb(error.__traceback__)
    place = [frame for frame in frames if "_sitebuiltins" not in frame.filename][-1]
    code = "" if error.code is None else repr(error.code)
    failure = ContractError(
        f"it called sys.exit({code}) in `{place.name}` ({place.filename}:{place.lineno}), "
        "which would leave the run's work undone."
    )
    failure.__cause__ = error
    return failure
