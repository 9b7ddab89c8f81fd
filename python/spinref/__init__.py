"""Certified reference values for the parallel dynamics of disordered Ising chains.

    reference = spinref.solve(beta=0.5, m0=0.5, tmax=6)
    spinref.assert_agrees(reference, m=my_solver(beta=0.5, m0=0.5, tmax=6), complete=True)

The keywords of each command are the flags of the program `spinref`. help(spinref.solve) explains them.
"""
from ._commands import assert_agrees, cavity, check, compare, load, plot, simulate, solve, verify
from ._golden import golden
from ._library import VERSION
from ._messages import Messages
from ._observables import Certificate, OneTime, Simulation, TwoTimes
from ._parameters import Parameters
from ._picture import Picture
from ._result import Result, SpinrefWarning

__version__ = VERSION
__all__ = ["solve", "check", "cavity", "simulate", "compare", "assert_agrees", "verify", "plot", "load",
           "golden", "Result", "Certificate", "Simulation", "OneTime", "TwoTimes", "Picture",
           "Messages", "Parameters", "SpinrefWarning"]
