function result = solve(job, positional, given)
%SOLVE Runs a job of the library on a function's arguments, of which POSITIONAL names the first.

options = latwave.internal.options(job, positional, given);
id = reserve();
% This also runs after an error or Ctrl-C, and stops a search that is still going.
cleanup = onCleanup(@() latwave.internal.gateway('free', id));
try
    run_job(id, job, options);
catch failure
    % Octave puts the MEX file's name before its messages.
    rethrow(struct('identifier', failure.identifier, ...
        'message', regexprep(failure.message, '^gateway: ', '')));
end
eisenstein = isfield(options, 'ring') && strcmp(options.ring, 'eisenstein');
result = latwave.internal.result(latwave.internal.gateway('results', id), eisenstein);
end

function id = reserve()
try
    id = latwave.internal.gateway('reserve');
catch failure
    error('latwave:build', 'the MEX file of latwave did not load; latwave_build makes it (%s)', ...
        failure.message);
end
end

function run_job(id, job, options)
latwave.internal.gateway('new', id, job);
latwave.internal.gateway('set', id, 'layout', 'matlab');
for field = fieldnames(options).'
    set_option(id, field{1}, options.(field{1}));
end
latwave.internal.gateway('start', id);
while ~latwave.internal.gateway('wait', id, 0.1)
    % A pause is where MATLAB is sure to notice Ctrl-C.
    pause(0.001);
end
end

function set_option(id, name, given)
value = latwave.internal.as_char(given);
% A name of one letter is always an array's.
if ischar(value) && ~isscalar(name)
    if size(value, 1) > 1 || ~ismatrix(value) || any(value == 0)
        error('latwave:type', '%s must be one line of text', name);
    end
    latwave.internal.gateway('set', id, name, value);
else
    numbers = latwave.internal.doubles(value, name);
    latwave.internal.gateway('set', id, name, numbers, size(numbers));
end
end
