# Keywords to the text of flags, and back. Here sites count from 1, and in the text from 0.

const Exact = Rational{BigInt}
const Keywords = Dict{Symbol,Any} # one type for all calls, so that each is not compiled anew

refuse(message) = throw(ArgumentError(message))

flag_name(keyword::Symbol) = replace(string(keyword), '_' => '-')

# A float stands for the shortest decimal that rounds to it, so 0.1 is 1/10.
as_typed(x::Union{AbstractFloat,AbstractString,Symbol}) = string(x)
as_typed(x::Integer) = string(BigInt(x))
as_typed(x::Rational) = isinteger(x) ? as_typed(numerator(x)) : "$(numerator(x))/$(denominator(x))"
as_typed(x) = refuse("expected a number or a string, not a $(typeof(x))")

write_item(item) = as_typed(item)
write_item(draw::Tuple) = join(map(as_typed, draw), '@')
write_item((value, weight)::Pair) = "$(write_item(value)):$(as_typed(weight))"

write_list(value) = write_item(value)
write_list(items::Union{AbstractVector,Tuple}) = join(map(write_item, items), ',')
write_list(weights::AbstractDict) = join(sort!([write_item(pair) for pair in weights]), ',')

function write_graph(couplings)
    couplings isa AbstractMatrix{<:Real} || refuse("expected a matrix of real couplings")
    J = collect(couplings)
    N = size(J, 1)
    size(J, 2) == N > 0 || refuse("the matrix is $N×$(size(J, 2)), and needs a row and a column for each site")
    weight(i, j) = J[j, i] == J[i, j] ? as_typed(J[j, i]) : "$(as_typed(J[j, i]))~$(as_typed(J[i, j]))"
    edges = [(i, j) for i in 1:N for j in i:N if !iszero(J[i, j]) || !iszero(J[j, i])]
    # The greatest site that is named tells the command how many there are.
    any(edge -> N in edge, edges) || push!(edges, (N, N))
    return join(("$(i - 1)-$(j - 1):$(weight(i, j))" for (i, j) in edges), ',')
end

function write_observation(item)
    if item isa Tuple{Union{Integer,Tuple{Integer,Integer}},Integer,Any}
        sites, t, seen = item
        all(>(0), sites) || refuse("sites count from 1, so $item has none")
        place = "$(join(sites .- 1, '-'))@$t:"
        sites isa Integer && seen isa Real && abs(seen) == 1 && return place * (seen > 0 ? '+' : '-')
        if seen isa AbstractArray && size(seen) == ntuple(_ -> 2, length(sites))
            return place * join(map(as_typed, permutedims(seen)), ':')
        end
    end
    refuse("expected (i, t, ±1), (i, t, [a, b]) or ((i, j), t, [a b; c d]), not $item")
end

function write_setting(keyword::Symbol, value)
    value isa AbstractString && return String(value)
    keyword == :graph && return write_graph(value)
    keyword == :observe && return join(map(write_observation, value isa AbstractVector ? value : [value]), ',')
    if keyword in (:times, :distances) && value isa AbstractRange{<:Integer} && length(value) > 1
        return "$(minimum(value))..$(maximum(value)):$(abs(step(value)))"
    end
    return write_list(value)
end

"Pairs of a flag's name and its text, or `nothing` for a switch."
function write_settings(keywords::Keywords)
    settings = Pair{String,Union{String,Nothing}}[]
    for (keyword, value) in keywords
        keyword in (:output, :format, :help) && refuse("$keyword is no keyword: `write` saves a certificate")
        (value === nothing || keyword == :observe && value == []) && continue
        try
            if value isa Bool
                value && push!(settings, flag_name(keyword) => nothing)
            else
                push!(settings, flag_name(keyword) => write_setting(keyword, value))
            end
        catch cause
            cause isa ArgumentError ? refuse("$keyword: $(cause.msg)") : rethrow()
        end
    end
    graph, fields = get(keywords, :graph, nothing), get(keywords, :sample_fields, nothing)
    if graph isa AbstractMatrix && fields isa Union{AbstractVector,Tuple} && length(fields) != size(graph, 1)
        refuse("the graph has $(size(graph, 1)) sites, and sample_fields has $(length(fields))")
    end
    return settings
end

function read_decimal(text)
    found = match(r"^\s*([-+]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?\s*$", replace(text, '−' => '-'))
    found === nothing && return nothing
    sign, whole, places, exponent = found.captures
    return parse(BigInt, sign * whole * places) * Exact(10)^(parse(Int, something(exponent, "0")) - length(places))
end

"The exact number, or the text itself if it is something else, such as `log(2)`."
function read_number(text)
    parts = map(read_decimal, split(text, '/'; limit=2))
    return nothing in parts ? String(strip(text)) : reduce(/, parts)
end

read_numbers(text, separator=',') = map(read_number, split(text, separator))

function read_weights(text)
    items = split.(split(text, ','), ':')
    return map(items) do item
        draw = '@' in item[1] ? Tuple(read_numbers(item[1], '@')) : read_number(item[1])
        draw => length(item) > 1 ? read_number(item[2]) : Exact(1, length(items))
    end
end

read_sites(text) = parse.(Int, split(text, '-')) .+ 1

function read_graph(text, least_sites)
    edges = split.(split(text, ','), ':')
    N = max(least_sites, maximum(edge -> maximum(read_sites(edge[1])), edges))
    J = zeros(Exact, N, N)
    for edge in edges
        (i, j), weights = read_sites(edge[1]), read_numbers(get(edge, 2, "1"), '~')
        J[j, i], J[i, j] = first(weights), last(weights)
    end
    return J
end

function read_observation(text)
    place, t, seen = split(text, ('@', ':'); limit=3)
    sites, t = read_sites(place), parse(Int, t)
    weights = read_numbers(get(Dict("+" => "1:0", "-" => "0:1"), strip(seen), seen), ':')
    return length(sites) == 1 ? (sites[1], t, weights) : (Tuple(sites), t, permutedims(reshape(weights, 2, 2)))
end

count_items(stored, name) = haskey(stored, name) ? count(==(','), stored[name]) + 1 : 0

function read_setting(name, stored)
    text = stored[name]
    text isa Bool && return text
    name == "graph" && return read_graph(text, count_items(stored, "sample-fields"))
    name == "observe" && return map(read_observation, split(text, ','))
    name in ("bonds", "fields", "joint") || ':' in text ? read_weights(text) :
    name in ("sample-bonds", "sample-fields", "drive") || ',' in text ? read_numbers(text) :
    name in ("sites", "degree") ? Int(read_number(text)) : read_number(text)
end

"The keywords that `write_settings` turns into the same model."
read_model(stored) =
    (; (Symbol(replace(name, '-' => '_')) => read_setting(name, stored) for name in sort!(collect(keys(stored))))...)
