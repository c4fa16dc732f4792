# shellcheck shell=bash
# Sourced by the scripts that run clients.

# prints_p COMMAND...: it prints the average of the free-molecule kernel, which has a closed form.
prints_p() {
    diff <(echo "p = 3.4991119853, q = 0.166667") <("$@" || echo "exit status $?")
}
