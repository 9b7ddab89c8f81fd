# A solver's arrays, as the table that `spinref compare` judges.

const Entry = Pair{Vector{Int},Any}

"Each number with its indices from 1. An array of arrays counts as one with more axes, and may be ragged."
function entries!(found::Vector{Entry}, values, outer::Vector{Int})
    if values isa Union{Number,Missing}
        push!(found, outer => coalesce(values, NaN))
    elseif values isa Union{AbstractArray,Tuple,Base.Generator}
        items = collect(values)
        for (index, item) in zip(CartesianIndices(size(items)), items)
            entries!(found, item, Int[outer..., Tuple(index)...])
        end
    else
        refuse("expected an array of numbers, not a $(typeof(values))")
    end
    return found
end

function entries(values)
    found = entries!(Entry[], values, Int[])
    isempty(found) && refuse("it is empty")
    allequal(length(index) for (index, _) in found) || refuse("its parts differ in their number of axes")
    return found
end

extent(found) = reduce((a, b) -> max.(a, b), (index for (index, _) in found))

"The means of marginals [p(+), p(−)]. A pair that does not sum to 1 gives a mean for each part, so that both are tested."
function means(marginals)
    found, result = entries(marginals), Entry[]
    probability = Dict(found)
    for (index, up) in found
        place = index[1:end-1]
        if isempty(index) || index[end] > 2 || !haskey(probability, [place; 2])
            refuse("the last axis must be [p(+), p(−)]")
        end
        index[end] == 1 || continue
        down = probability[[place; 2]]
        total = real(up + down)
        is_normalised = abs(total - 1) <= (total isa AbstractFloat ? 4eps(one(total)) : 0)
        append!(result, place => mean for mean in (is_normalised ? (up - down,) : (2up - 1, 1 - 2down)))
    end
    return result
end

# A float is the binary fraction that it stores.
function as_stored(x::AbstractFloat)
    isfinite(x) && !iszero(x) || return string(Float64(x))
    significand, exponent, sign = Base.decompose(x)
    return "$(sign < 0 ? "-" : "")0x$(string(significand; base=16))p$exponent"
end
as_stored(x::Rational) = isfinite(x) ? as_typed(x) : as_stored(float(x))
as_stored(x::Integer) = as_typed(x)
as_stored(x::Real) = as_stored(float(x))
as_stored(x::Number) = isreal(x) ? as_stored(real(x)) : refuse("$x is not real")

"The r that leads from site `j` to site `i`. Round a ring, it is the way that the reference has."
function distance(reference::Certificate, distances, i, j)
    haskey(reference.model, :ring) && i <= reference.sites || return i - j
    ways = i - j .+ reference.sites .* (0, -1, 1)
    return ways[something(findfirst(in(distances), ways), 1)]
end

"The key of each entry."
function keys_of(reference::Certificate, observable::Symbol, found, r, times)
    shape, time_axes = extent(found), observable in ONE_TIME ? 1 : 2
    site_axes = length(shape) - time_axes
    if !(0 <= site_axes <= (observable in (:xi, :Z) ? 0 : time_axes))
        refuse("it has $(length(shape)) axes, and goes by " * (observable == :m ?
               "[t] or [i, t]; give [p(+), p(−)] as `marginals`" : time_axes == 1 ? "[t]" : "[t, s], [j, t, s] or [i, j, t, s]"))
    end
    N, steps = reference.sites, length(reference.times)
    if N != steps && site_axes > 0 && shape == [fill(steps, time_axes); fill(N, site_axes)]
        refuse("its size is $(Tuple(shape)), but the $N sites come first and the $steps times last")
    end
    count = maximum(shape[site_axes+1:end])
    times = collect(something(times, count == steps ? reference.times : 0:count-1))
    length(times) == count || refuse("it has $count times, and `times` has $(length(times))")
    distances = Set(row.key.r for row in reference.rows)
    return map(found) do (index, _)
        site = site_axes == 0 ? nothing : index[site_axes] - 1
        time_axes == 1 && return Key(observable, site, nothing, times[index[end]], nothing)
        apart = site_axes == 2 ? distance(reference, distances, index[1], index[2]) : r
        Key(observable, site, apart, times[index[end-1]], times[index[end]])
    end
end

without_site(key::Key) = Key(key.observable, nothing, key.r, key.t, key.s)
is_ahead(key::Key) = key.s !== nothing && key.s > key.t

"Whether the entry may never have been filled in. A late NaN shows that a solver broke down."
function is_blank(key::Key, value, last_time)
    is_unused = key.s !== nothing && key.s >= key.t
    return isnan(value) ? is_unused || key.t <= last_time : is_unused && iszero(value)
end

"For each entry, whether it is to be judged: all are, but for blanks that have no reference."
function are_due(reference::Certificate, keys, values)
    known = Set(key for row in reference.rows for key in (row.key, without_site(row.key)))
    blanks = is_blank.(keys, values, last(reference.times))
    # C with s > t is that of the same two spins, so a triangle is unused whole or not at all.
    is_mirrored = keys[1].observable in (:C, :Cc) && any(is_ahead.(keys) .& .!blanks)
    return map(keys, values, blanks) do key, value, blank
        if is_mirrored && is_ahead(key)
            !isnan(value) || key.r == 0 && Key(key.observable, key.site, 0, key.s, key.t) in known
        else
            !blank || key in known
        end
    end
end

function standard_errors(errors, found)
    errors isa Union{Nothing,Number} && return fill(errors, length(found))
    given = Dict(entries(errors))
    keys(given) == Set(first.(found)) || refuse("its standard errors have another shape")
    return [given[index] for (index, _) in found]
end

function add_rows!(table, reference::Certificate, name::Symbol, values, errors, r, times)
    found = name == :marginals ? means(values) : entries(values)
    keys, numbers = keys_of(reference, name == :marginals ? :m : name, found, r, times), last.(found)
    due = are_due(reference, keys, numbers)
    any(due) || refuse("none of its values was filled in")
    for (key, value, error) in collect(zip(keys, numbers, standard_errors(errors, found)))[due]
        push!(table, Any[key.observable, key.site, key.r, key.t, key.s, as_stored(value),
                         error === nothing ? nothing : as_stored(error)])
    end
end

errors_name(name::Symbol) = name == :marginals ? :m_err : Symbol(name, :_err)

"The CSV of the arrays among the keywords, and the other keywords."
function as_csv(reference::Certificate, keywords::Keywords, r, times)
    flags, table = copy(keywords), Vector{Any}[]
    for name in (OBSERVABLES..., :marginals)
        haskey(flags, name) || continue
        values, errors = pop!(flags, name), get(keywords, errors_name(name), nothing)
        delete!(flags, errors_name(name))
        try
            add_rows!(table, reference, name, values, errors, r, times)
        catch cause
            cause isa ArgumentError ? refuse("$name: $(cause.msg)") : rethrow()
        end
    end
    for name in OBSERVABLES
        haskey(flags, errors_name(name)) && refuse("$(errors_name(name)) comes without $name")
    end
    isempty(table) && refuse("there are no values: give marginals or one of $(join(OBSERVABLES, ", "))")
    used = [any(row -> row[column] !== nothing, table) for column in eachindex(table[1])]
    pushfirst!(table, ["observable", "site", "r", "step", "s", "value", "stderr"])
    return join(join(something.(row[used], ""), ',') * '\n' for row in table), flags
end

"The command's words, with sites from 1 and without the lines of a file that the caller never saw."
in_julias_terms(message) = replace(message, r" on line \d+|^line \d+: " => "",
    r"(?<=site = |site )\d+" => site -> string(parse(Int, site) + 1))

"""
What [`compare`](@ref) found: `passed`, the `verdict`, the `slip` that explains a failure or `""`, and all `notes` by name.
"""
struct Report
    passed::Bool
    verdict::String
    slip::String
    notes::Dict{String,String}
end

function Base.show(io::IO, report::Report)
    print(io, report.verdict)
    for name in sort!(collect(keys(report.notes)))
        startswith(name, r"slip|failure [1-3]$") && print(io, "\n$name: $(report.notes[name])")
    end
end

"""
    compare(reference; arrays and flags...) -> Report

As [`agrees`](@ref), but returns the findings and logs only warnings.
"""
compare(reference::Certificate; keywords...) = compare_for(reference, Keywords(keywords))

function compare_for(reference::Certificate, keywords::Keywords)
    r, times = pop!(keywords, :r, 0), pop!(keywords, :times, nothing)
    r isa Integer || refuse("r is a whole number, not $(repr(r))")
    times === nothing || all(t -> t isa Real && isinteger(t), times) || refuse("times are whole numbers of steps")
    csv, flags = as_csv(reference, keywords, r, times)
    result = read_json(run_command("compare", flags, reference.json, csv; reword=in_julias_terms))
    notes = Dict(name => in_julias_terms(text) for (name, text) in result["notes"])
    return Report(result["passed"], notes["verdict"], get(notes, "slip", ""), notes)
end

"""
    agrees(reference; m=..., C=..., marginals=..., flags...) -> Bool

Whether a solver's values pass the test of `spinref compare`. If not, it logs the verdict and the likely slip.

    @test agrees(reference; m=my_magnetisation(), complete=true)

| keyword | meaning |
| :-- | :-- |
| `m`, `C`, `G`, ... | laid out as by [`enclosure`](@ref), or nested in that order: `m[i][t]`. A float is the binary fraction that it stores |
| `marginals` | in place of `m`, with `[p(+), p(−)]` for each number: `b[i][t]`, `b[i, t]` or `b[i, t, :]` |
| `m_err`, `C_err`, ... | standard errors, or one for all, which make the test statistical |
| `r` | the distance of the arrays with two times; default 0 |
| `times` | the time at each index. By default `reference.times` if the length fits, and otherwise 0, 1, … |
| `rtol`, `atol`, `complete`, ... | the flags of `spinref compare --help` |

Every value is tested, or a warning says that it was not. Only unfilled entries without a reference are passed
over: a zero or `NaN` at s ≥ t, or a `NaN` within the reference's times. `missing` counts as `NaN`.
"""
function agrees(reference::Certificate; keywords...)
    report = compare(reference; keywords...)
    report.passed || @error(string(report), _module=nothing, _file=nothing)
    return report.passed
end
