"""
Certified reference values for the dynamics of Ising chains, to test a solver against.

    using Spinref, Test
    reference = Spinref.solve(beta=1//2, m0=1//2, tmax=6)
    @test agrees(reference; m=tanh(1) .^ (0:6) / 2)

Sites count from 1 and come first in an array, and the first index of time is time 0.
The package runs the command `spinref`: the one that `ENV["SPINREF"]` names, or else the one on the PATH.

See [`solve`](@ref), [`enclosure`](@ref), [`agrees`](@ref) and [`golden`](@ref).
"""
module Spinref

export agrees

include("json.jl")
include("settings.jl")
include("command.jl")
include("certificate.jl")
include("arrays.jl")
include("compare.jl")
include("golden.jl")

precompile(solve_for, (Keywords,))
precompile(compare_for, (Certificate, Keywords))
precompile(Row, (Dict{String,Any},))
precompile(add_rows!, (Vector{Vector{Any}}, Certificate, Symbol, Vector{Float64}, Nothing, Int, Nothing))

end
