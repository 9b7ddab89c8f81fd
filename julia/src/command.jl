# Runs the command. In a process of its own, a long job neither stalls the collector nor misses Ctrl-C.

const LONGEST_ARGUMENT = 100_000 # Linux takes 128 KiB
const SIGINT = 2

function executable()
    name = get(ENV, "SPINREF", "spinref")
    path = Sys.which(name)
    path === nothing && error("there is no command `$name`: put spinref on the PATH, or its path in ENV[\"SPINREF\"]")
    return path
end

"A list that is too long for an argument goes by a model file in `folder`."
function arguments(settings, folder)
    words, members = String[], String[]
    for (name, text) in settings
        if text === nothing
            push!(words, "--$name")
        elseif ncodeunits(text) > LONGEST_ARGUMENT
            push!(members, "$(repr(name)): $(repr(text))")
        else
            push!(words, "--$name=$text")
        end
    end
    isempty(members) && return words
    model = joinpath(folder, "model.json")
    write(model, "{$(join(members, ", "))}")
    return ["--model=$model"; words]
end

function run_to_end(command::Base.AbstractCmd)
    process = run(command; wait=false)
    try
        wait(process)
    finally
        process_running(process) && kill(process)
    end
    process.termsignal == SIGINT && throw(InterruptException())
    return process
end

"The JSON that `spinref name` writes for these keywords and contents of files. `reword` edits its messages."
function run_command(name, keywords, contents...; reword=identity)
    settings = write_settings(keywords)
    mktempdir() do folder
        files = [joinpath(folder, "input$k") for k in eachindex(contents)]
        foreach(write, files, contents)
        output, log = joinpath(folder, "output"), joinpath(folder, "log")
        command = `$(executable()) $name $files --format=json $(arguments(settings, folder))`
        process = run_to_end(pipeline(command; stdin=devnull, stdout=output, stderr=log))
        complaints = String[]
        for line in eachline(log)
            message = reword(replace(line, r"^spinref: (warning: )?" => "", Regex("\\Q$folder\\E/input\\d\\b[:,]? ?") => ""))
            startswith(line, "spinref: warning: ") ? @warn(message, _module=nothing, _file=nothing) : push!(complaints, message)
        end
        complaint = join(complaints, '\n')
        process.termsignal == 0 || error("spinref was ended by signal $(process.termsignal). $complaint")
        process.exitcode == 2 && refuse(complaint)
        process.exitcode in (0, 1) && filesize(output) > 0 || error("spinref failed. $complaint")
        return read(output, String)
    end
end
