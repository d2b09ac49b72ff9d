function named = options(job, positional, given)
%OPTIONS A function's arguments as a struct. The library judges the names and values.
%   POSITIONAL names the arguments that come before the name-value pairs.

count = numel(positional);
if numel(given) < count
    needed = strrep(strjoin(positional, ', '), ', constellation', ' and a constellation');
    error('latwave:usage', '%s needs %s; see help latwave.%s', job, needed, job);
end
named = struct();
for k = 1:count
    named.(positional{k}) = given{k};
end
for k = count + 1:2:numel(given)
    name = latwave.internal.as_char(given{k});
    if ~ischar(name) || ~isrow(name)
        error('latwave:usage', 'argument %d is of class %s, but must be the name of an option', ...
            k, class(name));
    end
    name = strrep(name, '-', '_');
    if ~isvarname(name) || name(1) == '_' || strcmp(name, 'layout')
        error('latwave:usage', 'there is no option ''%s''; write names as in ''time_limit''', ...
            char(given{k}));
    elseif k == numel(given)
        error('latwave:usage', '%s has no value; a flag takes true or false', name);
    elseif isfield(named, name)
        error('latwave:usage', '%s is given twice', name);
    end
    named.(name) = given{k + 1};
end
end
