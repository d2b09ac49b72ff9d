function fields = result(columns, eisenstein)
%RESULT The gateway's results as a struct.
%   COLUMNS has a cell column {name; values; shape; words} for each result. Reading C
%   order as MATLAB's reverses the axes, so the problems come last.

unit = 1i;
if eisenstein
    unit = complex(-1, sqrt(3)) / 2;
end
% A list, such as candidates, is known by its result candidates_of.
lists = regexprep(columns(1, ~cellfun(@isempty, regexp(columns(1, :), '_of$'))), '_of$', '');
fields = struct();
for k = 1:size(columns, 2)
    [name, values, shape, words] = columns{:, k};
    if isempty(words)
        values = reshape(values, [shape(end:-1:2), ones(1, isscalar(shape)), shape(1)]);
    elseif ~isscalar(shape)
        % Integers that no double holds are text.
        values = reshape(words(values), shape(end:-1:1));
    elseif isscalar(values) && ~any(strcmp(strtok(name, '_'), [lists, {'curve'}]))
        values = words{values};
    else
        values = words(values.');
    end
    list = regexp(name, '^([a-z]+)_(.*)', 'tokens', 'once');
    if isempty(list) || ~any(strcmp(list{1}, lists))
        fields = with_field(fields, name, values, shape, unit);
    else
        if ~isfield(fields, list{1})
            fields.(list{1}) = struct();
        end
        fields.(list{1}) = with_field(fields.(list{1}), list{2}, values, shape, unit);
    end
end
if isfield(fields, 'equations')
    fields.equations = by_problem(fields.equations, columns);
end
end

function equations = by_problem(equations, columns)
% Every problem has equally many equations, so the problems can have an axis of their own.
count = equations.of(end);
each = numel(equations.of) / count;
equations = rmfield(equations, 'of');
for field = fieldnames(equations).'
    shape = columns(3, strcmp(columns(1, :), ['equations_' field{1}]));
    if ~isempty(shape) && isscalar(shape{1})
        equations.(field{1}) = reshape(equations.(field{1}), each, count);
    else
        equations.(field{1}) = reshape(equations.(field{1}), [], each, count);
    end
end
end

function fields = with_field(fields, name, values, shape, unit)
% Adds one result. UNIT is the i or omega of the ring's elements p + q * UNIT.
is_matrix = any(strcmp(name, {'covariance', 'parameter_covariance', 'inverse'}));
is_matrix = is_matrix || strncmp(name, 'outage', 6);
if strcmp(name, 'logits') && numel(shape) == 3
    % As symbol_prior is given: a row for each transmitter.
    fields.logits = permute(values, [2 1 3]);
elseif numel(shape) == 3 + is_matrix && ~iscell(values)
    % A further axis is that of a complex ring's elements. Those of a are p and q, and those of
    % alone_a are alone_p and alone_q.
    stem = regexprep([name '_'], '(^|(?<=_))a_$', '');
    p = reshape(values(1, :), shape(end - 1:-1:1));
    q = reshape(values(2, :), shape(end - 1:-1:1));
    fields.(name) = p + q * unit;
    fields.([stem 'p']) = p;
    fields.([stem 'q']) = q;
else
    fields.(name) = values;
end
end
