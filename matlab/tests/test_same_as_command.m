function test_same_as_command()
%TEST_SAME_AS_COMMAND Every field equals, to the bit, what the command makes of the same .mat file.

real_array = @scattered;
complex_array = @(varargin) complex(scattered(varargin{:}), scattered(varargin{:}));
for each = {real_array, complex_array}
    channels(each{1});
    lattices(each{1});
    frames(each{1});
end
compare('cof', {'H', scattered(20000, 3)}, 'snr_db', 20, 'threads', 2);
compare('cof', {'H', scattered(4, 3)}, 'snr_db', 20, 'method', 'sweep', 'simd', 'scalar');
compare('cof', {'H', complex([1 2.2 0.4])}, 'snr_db', 20);
compare('svp', {'gram', eye(3)}, 'ties', true);
compare('cvp', {'gram', 2, 'center', [0.4; 1.6; -7.2]});
compare('cvp', {'gram', eye(2), 'center', [0.4 + 1.7i, 2]});
compare('cvp', {'V', [0.1 0.2], 'd', 3, 'center', 0.7});
end

function channels(draw)
compare('cof', {'H', draw(1, 4)}, 'snr_db', 20);
compare('cof', {'H', draw(4, 1)}, 'power', 50, 'ring', 'eisenstein');
compare('cof', {'H', draw(4, 1)}, 'power', 50, 'batch_axis', 'first');
compare('cof', {'H', draw(3, 3)}, 'snr_db', 20, 'top', 3);
compare('cof', {'H', draw(3, 5)}, 'snr_db', 20, 'batch_axis', 'last');
compare('cof', {'H', draw(2, 3)}, 'snr_db', 20, 'mimo', true, 'scaling', [1 0.5 2]);
compare('cof', {'H', draw(2, 3, 4)}, 'snr_db', 15, 'within', 0.4);
compare('cof', {'H', draw(2, 3, 4)}, 'snr_db', 15, 'within', 0);
compare('cof', {'H', draw(2, 3, 4)}, 'snr_db', 15, 'batch_axis', 'first');
compare('cof', {'H', draw(3, 5)}, 'user_power', [9 30 200], 'batch_axis', 'last');
compare('integer_forcing', {'H', draw(2, 3, 4)}, 'power', 90, 'scaling', [1 0.5 2]);
compare('integer_forcing', {'H', draw(3, 3)}, 'snr_db', 25);
compare('integer_forcing', {'H', draw(3, 1, 2)}, 'snr_db', 25);
compare('integer_forcing', {'H', draw(4, 2)}, 'snr_db', 25, 'batch_axis', 'first');
compare('integer_forcing', {'H', draw(2, 3, 4)}, 'power', 90, 'successive', true);
compare('integer_forcing', {'H', draw(3, 2, 4)}, 'power', 90, 'ring', 'eisenstein');
end

function lattices(draw)
A = draw(5, 4);
G = A' * A;
compare('svp', {'basis', A}, 'top', 4);
compare('svp', {'basis', A.'}, 'rows', true);
compare('svp', {'gram', G}, 'certify', true);
compare('svp', {'gram', G}, 'rank', 1, 'reduce', true);
compare('svp', {'covariance', G}, 'factor', 3);
compare('svp', {'V', draw(6, 2) / 8, 'd', 1 + (1:6) / 9}, 'ring', 'eisenstein', 'top', 2);
compare('svp', {'V', draw(1, 6) / 8});
compare('cvp', {'basis', A, 'target', 9 * draw(5, 1)}, 'top', 2);
compare('cvp', {'basis', A, 'target', 9 * draw(3, 5)});
compare('cvp', {'basis', A.', 'target', 9 * draw(4, 5)}, 'rows', true);
compare('cvp', {'covariance', G, 'center', 9 * draw(4, 4)}, 'top', 2);
compare('cvp', {'gram', G, 'center', 9 * draw(4, 4)}, 'batch_axis', 'last');
compare('cvp', {'V', draw(6, 2) / 8, 'center', 9 * scattered(1, 6)}, 'within', 1.5);
end

function frames(draw)
compare('detect', {'y', draw(3, 1), 'H', draw(3, 2)}, 'constellation', 'qam16');
compare('detect', {'y', draw(1, 3), 'H', draw(3, 2)}, 'constellation', 'qam64', 'unbounded', true);
compare('detect', {'y', draw(1, 3), 'H', draw(1, 2)}, 'constellation', 'qam4');
compare('detect', {'y', draw(3, 1), 'H', draw(1, 2)}, 'constellation', 'pam2');
compare('detect', {'y', draw(3, 3), 'H', draw(3, 3)}, 'constellation', 'pam4', ...
    'llr', true, 'noise_var', 0.3);
compare('detect', {'y', draw(3, 4), 'H', draw(3, 2, 4)}, 'constellation', 'qam16', 'rank', 1);
compare('detect', {'y', draw(4, 3), 'H', draw(4, 3, 2)}, 'constellation', 'qam4', 'batch_axis', 'first');
compare('detect', {'y', draw(4, 3), 'H', draw(3, 2)}, 'constellation', 'qam4', 'batch_axis', 'first');
end

function compare(job, arrays, varargin)
switch job
    case {'svp', 'cvp'}
        given = [arrays, varargin];
    case 'detect'
        given = [arrays([2 4]), varargin(2:end)];
    otherwise
        given = [arrays(2), varargin];
end
found = as_in_a_file(feval(['latwave.' job], given{:}), '', struct());
[expected, command] = from_command(job, struct(arrays{:}), varargin);
expected = rmfield(expected, intersect(fieldnames(expected), {'format_version', 'equations_of'}));
assert(isequal(sort(fieldnames(found)), sort(fieldnames(expected))), 'other fields than %s', command);
for field = fieldnames(expected).'
    value = expected.(field{1});
    if ischar(value)
        value = cellstr(value);
    end
    assert(~isinteger(value), '%s would round products, from %s', field{1}, command);
    assert(isequal(found.(field{1}), value), '%s differs from %s', field{1}, command);
end
end

function flat = as_in_a_file(result, prefix, flat)
% A file has a row for each problem, candidate or equation, and p and q along a last axis.
for field = setdiff(fieldnames(result).', {'p', 'q'})
    name = field{1};
    value = result.(name);
    if isstruct(value)
        flat = as_in_a_file(value, [name '_'], flat);
    elseif ischar(value)
        flat.(name) = {value};
    elseif strcmp(name, 'a') && isfield(result, 'p')
        flat.([prefix name]) = cat(3, result.p(:, :).', result.q(:, :).');
    elseif strcmp(prefix, 'equations_') && any(strcmp(name, {'objective', 'rate'}))
        flat.([prefix name]) = value(:);
    else
        flat.([prefix name]) = value(:, :).';
    end
end
end

function [results, command] = from_command(job, arrays, options) %#ok<INUSL>
problem = [tempname '.mat'];
answer = [tempname '.mat'];
save(problem, '-v7', '-struct', 'arrays');
command = sprintf('"%s" %s "%s" -o "%s"', getenv('LATWAVE_COMMAND'), strrep(job, '_', '-'), ...
    problem, answer);
for k = 1:2:numel(options)
    value = options{k + 1};
    if islogical(value)
        value = '';
    elseif isnumeric(value)
        value = sprintf('%.17g,', value);
        value = value(1:end - 1);
    end
    command = sprintf('%s --%s %s', command, strrep(options{k}, '_', '-'), value);
end
[status, output] = system([command ' 2>&1']);
delete(problem);
assert(status == 0, '%s: %s', command, output);
results = load(answer);
delete(answer);
end
