"The suite lies beside the package, or else beside the command: in an installed prefix, or above a build folder."
function suite_folder()
    beside_package = joinpath(@__DIR__, "../../examples/golden")
    isfile(joinpath(beside_package, "models.txt")) && return beside_package
    for way in ("../share/doc/spinref", "..", "../..")
        folder = joinpath(dirname(realpath(executable())), way, "examples/golden")
        isfile(joinpath(folder, "models.txt")) && return folder
    end
    error("the golden suite is not beside $(executable()): install spinref with `cmake --install`")
end

"""
    golden() -> Vector{Certificate}
    golden(name) -> Certificate

Small models that are each chosen to catch one mistake, from the simplest on; or one of them.

    @testset "\$(case.name)" for case in Spinref.golden()
        @test agrees(case; m=my_solver(case.times; case.model...))
    end
"""
function golden()
    folder = suite_folder()
    return [load(joinpath(folder, "$name.json")) for name in golden_names(folder)]
end

function golden(name::AbstractString)
    folder = suite_folder()
    names = golden_names(folder)
    name in names || refuse("$(repr(name)) is not one of $(join(names, ", "))")
    return load(joinpath(folder, "$name.json"))
end

golden_names(folder) =
    [first(split(line)) for line in eachline(joinpath(folder, "models.txt")) if occursin(r"^\s*[^#\s]", line)]
