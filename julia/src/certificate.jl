"What names a row, as the command has it: sites count from 0, and an index that does not apply is `nothing`."
struct Key
    observable::Symbol
    site::Union{Int,Nothing}
    r::Union{Int,Nothing}
    t::Int
    s::Union{Int,Nothing}
end

struct Row
    key::Key
    decimal::String
    radius::String
    exact::String
    doubles::NTuple{3,Float64} # the nearest, one below and one above
end

const ONE_TIME = (:m, :xi, :Z)
const OBSERVABLES = (ONE_TIME..., :C, :G, :TG, :Cc, :X)

"""
Certified values with their model, from [`solve`](@ref), [`load`](@ref) or [`golden`](@ref).

| property | content |
| :-- | :-- |
| `m`, `C`, `G`, `TG`, `Cc`, `X`, `xi`, `Z` | the nearest `Float64`s at distance 0, laid out as by [`enclosure`](@ref) |
| `times` | the time at each index |
| `sites` | their number in a sample, and 0 in an average over disorder |
| `model` | the keywords of the model, with exact numbers and without defaults: `solve(; reference.model..., tmax=3)` |
| `name` | of a golden case or a file |

`write(path, reference)` saves it as the command's JSON.
"""
struct Certificate
    name::String
    model::NamedTuple
    sites::Int
    times::Vector{Int}
    rows::Vector{Row}
    json::String
end

read_index(text) = text === nothing ? nothing : parse(Int, text)
read_double(text) = isempty(text) ? NaN : parse(Float64, text)

function Row(cells::Dict)
    key = Key(Symbol(cells["observable"]), (read_index(cells[name]) for name in ("site", "r", "t", "s"))...)
    doubles = map(name -> read_double(cells[name]), ("double", "below", "above"))
    return Row(key, cells["value"], cells["radius"], cells["exact"], doubles)
end

function read_times(request, rows)
    haskey(request, "times") || return collect(0:maximum(row -> row.key.t, rows; init=0))
    times = Int[]
    for item in split(request["times"], ',')
        numbers = parse.(Int, split(item, r"\.\.|:"))
        append!(times, numbers[1]:get(numbers, 3, 1):get(numbers, 2, numbers[1]))
    end
    return unique!(sort!(times))
end

function count_sites(model)
    haskey(model, :graph) && return size(model.graph, 1)
    haskey(model, :sample_fields) && return length(model.sample_fields)
    is_open = !haskey(model, :ring) && !haskey(model, :periodic)
    return haskey(model, :sample_bonds) ? length(model.sample_bonds) + is_open : 0
end

function Certificate(json::String, name::String="")
    stored = read_json(json)
    stored isa Dict && get(stored, "format", "") == "spinref-solve" || refuse("this is no certificate from `solve`")
    get(stored, "version", "") == "1" || refuse("the certificate's format is newer than this package")
    try
        model, rows = read_model(stored["model"]), Row[Row(cells) for cells in stored["rows"]]
        return Certificate(name, model, count_sites(model), read_times(stored["request"], rows), rows, json)
    catch cause
        cause isa Union{KeyError,MethodError,BoundsError} ? refuse("the certificate is damaged") : rethrow()
    end
end

"""
    solve(; keywords...) -> Certificate

Certified values of a model. Each flag of `spinref solve --help` is a keyword, with `_` for `-`.

    Spinref.solve(fields=[1//2, -1//2], temperature=0.1, tmax=10, digits=50)
    Spinref.solve(bonds=[1 => 3//4, -1 => 1//4], beta="log(2)", times=0:2:6, exact=true)
    Spinref.solve(graph=[0 1; 1 0], beta=1, observe=[(1, 2, +1)], observables=[:m, :Z])

- A float is the shortest decimal that rounds to it: `0.1` is 1/10, but `1/3` is not `1//3`.
- `joint` takes pairs `(J, θ) => weight`.
- `graph` is a matrix whose row feels its column: `h = θ + J * σ`.
- `observe` lists `(i, t, ±1)`, `(i, t, [a, b])` or `((i, j), t, [a b; c d])`, with +1 first along each axis of
  weights. `t` is a time, not an index.
- A string is the flag's own text, in which sites count from 0.

Bad input, or a job that would not fit, is an `ArgumentError`.
"""
solve(; keywords...) = solve_for(Keywords(keywords))

function solve_for(keywords::Keywords)
    names_sites = any(name -> get(keywords, name, "") isa Union{AbstractArray,Tuple}, (:graph, :observe))
    reword(message) = names_sites && occursin(r"site|\d[-@]\d", message) ?
                      "$message (the command counts sites from 0)" : message
    return Certificate(run_command("solve", keywords; reword))
end

"""
    load(path) -> Certificate

Reads the JSON file that `spinref solve` or `write(path, reference)` made. `spinref verify` checks its values.
"""
function load(path::AbstractString)
    isfile(path) || refuse("there is no file $path")
    try
        return Certificate(read(path, String), String(first(splitext(basename(path)))))
    catch cause
        cause isa ArgumentError ? refuse("$path: $(cause.msg)") : rethrow()
    end
end

Base.write(io::IO, reference::Certificate) = write(io, reference.json)
Base.broadcastable(reference::Certificate) = Ref(reference)

observables(reference::Certificate) = unique(row.key.observable for row in reference.rows)

Base.propertynames(reference::Certificate) = (observables(reference)..., :times, :sites, :model, :name)
Base.getproperty(reference::Certificate, name::Symbol) =
    name in OBSERVABLES ? enclosure(reference, name).value : getfield(reference, name)

function Base.show(io::IO, reference::Certificate)
    title = isempty(reference.name) ? "" : "$(repr(reference.name)), "
    print(io, "Certificate($title$(length(reference.rows)) values of $(join(observables(reference), ", "))",
          " to t = $(last(reference.times)))")
end
