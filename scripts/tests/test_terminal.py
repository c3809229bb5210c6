"""What only a reader at a terminal sees. $MPLAN is the program."""

import os
import pty
import subprocess


def test_equal_steps_are_folded_at_a_terminal_and_nowhere_else(tmp_path):
    domain, problem = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
    domain.write_text("""(define (domain d) (:requirements :fluents) (:functions (x))
        (:action up :precondition (< (x) 99) :effect (increase (x) 1)))""")
    problem.write_text("(define (problem p) (:domain d) (:init (= (x) 0)) (:goal (= (x) 12)))")
    command = [os.environ["MPLAN"], domain, problem, "-q"]
    assert subprocess.check_output(command, text=True).count("(up)") == 12
    screen, terminal = pty.openpty()
    subprocess.check_call(command, stdout=terminal, env={**os.environ, "NO_COLOR": "1"})
    shown = os.read(screen, 4096).decode()
    assert shown.count("(up)") == 1
    assert "steps 1 to 12, 12 times" in shown
    assert "(x) 0 -> 12" in shown
