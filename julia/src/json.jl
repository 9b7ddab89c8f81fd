# Reads the JSON that the command writes, since Julia's base has no parser. Numbers stay as their text.

const JSON_TOKEN = r"\G\s*+(\"(?:[^\"\\]++|\\.)*+\"|[-+.\w]++|\S)"
const JSON_WORDS = Dict("true" => true, "false" => false, "null" => nothing)

mutable struct Tokens
    text::String
    position::Int
end

damaged(tokens::Tokens) = throw(ArgumentError("the JSON is damaged near byte $(tokens.position)"))

function next!(tokens::Tokens)
    found = match(JSON_TOKEN, tokens.text, tokens.position)
    found === nothing && damaged(tokens)
    tokens.position += ncodeunits(found.match)
    return found[1]::SubString{String}
end

"Calls `read_item` with the first token of each item of a list or an object."
function read_items!(read_item, tokens::Tokens, closer)
    token = next!(tokens)
    token == closer && return
    while true
        read_item(token)
        token = next!(tokens)
        token == closer && return
        token == "," || damaged(tokens)
        token = next!(tokens)
    end
end

function read_string(tokens::Tokens, token)
    ncodeunits(token) > 1 && startswith(token, '"') || damaged(tokens)
    text = String(chop(token; head=1))
    '\\' in text || return text
    return replace(text, r"\\(u....|.)" => escape -> escape == "\\/" ? "/" : unescape_string(escape))
end

function read_value!(tokens::Tokens, token)
    if token == "{"
        members = Dict{String,Any}()
        read_items!(tokens, "}") do name
            next!(tokens) == ":" || damaged(tokens)
            members[read_string(tokens, name)] = read_value!(tokens, next!(tokens))
        end
        return members
    elseif token == "["
        items = Any[]
        read_items!(item -> push!(items, read_value!(tokens, item)), tokens, "]")
        return items
    end
    haskey(JSON_WORDS, token) && return JSON_WORDS[token]
    return first(token) in "-0123456789" ? String(token) : read_string(tokens, token)
end

function read_json(text::String)
    isvalid(text) || throw(ArgumentError("this is not text in UTF-8"))
    tokens = Tokens(text, 1)
    return read_value!(tokens, next!(tokens))
end
