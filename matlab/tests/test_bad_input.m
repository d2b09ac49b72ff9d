function test_bad_input()
%TEST_BAD_INPUT Each refusal has its identifier, and names the place and the cause.

h = [1 2 3];
refused('usage', 'cof needs H', 'cof');
refused('usage', 'integer_forcing needs H', 'integer_forcing');
refused('usage', 'detect needs y, H and a constellation', 'detect', 1, 1);
refused('usage', 'cof needs power or snr_db', 'cof', h);
refused('usage', 'svp needs gram or', 'svp');
refused('usage', 'cvp needs center or target', 'cvp', 'gram', 1);
refused('usage', 'give gram or basis, not both', 'svp', 'gram', 1, 'basis', 1);
refused('usage', 'argument 2 is of class double', 'cof', h, 20);
refused('usage', 'ties has no value', 'cof', h, 'power', 1, 'ties');
refused('usage', 'power is given twice', 'cof', h, 'power', 1, 'power', 2);
refused('usage', 'H is given twice', 'cof', h, 'H', h);
refused('usage', 'cof has no option ''snr''; it takes', 'cof', h, 'snr', 1);
refused('usage', 'no option ''--top''', 'cof', h, '--top', 1);
refused('usage', 'integer_forcing has no option ''top''', 'integer_forcing', h, 'power', 1, 'top', 2);
refused('usage', 'with mimo a matrix is one channel', 'cof', h, 'mimo', true, 'batch_axis', 'last');

refused('type', 'H is of class char', 'cof', 'abc', 'power', 1);
refused('type', 'H is of class cell', 'detect', 1, {1}, 'pam2');
refused('type', 'gram is of class struct', 'svp', 'gram', struct('G', 1));
refused('type', 'power is of class function_handle', 'cof', h, 'power', @sin);
refused('type', 'ring must be one line', 'cof', h, 'power', 1, 'ring', ['z' char(0) 'z']);
refused('type', 'H(2) is an integer beyond 2^53', 'cof', [1, int64(2)^53 + 1], 'power', 1);
refused('type', 'gram(1) is an integer beyond 2^53', 'svp', 'gram', intmin('int64'));
refused('type', 'power(1) is an integer beyond 2^53', 'cof', h, 'power', intmax('uint64'));

H = ones(2, 3, 4);
H(2, 1, 3) = NaN;
refused('input', 'H(2, 1, 3) is NaN', 'cof', H, 'power', 1);
refused('input', 'y(1, 2) is Inf', 'detect', [1 Inf; 1 1], eye(2), 'pam2');
refused('input', 'H is empty', 'cof', zeros(0, 3), 'power', 1);
refused('input', 'top is empty', 'cof', h, 'power', 1, 'top', []);
refused('input', 'power: ', 'cof', h, 'power', -1);
refused('input', 'power: it is a complex number', 'cof', h, 'power', 1i);
refused('input', 'power: there are 2 values', 'cof', ones(3, 2), 'power', [1 2]);
refused('input', 'but must be a real number or vector', 'cof', ones(4, 2), 'power', ones(2));
refused('input', 'mimo: it is the text ''yes''', 'cof', h, 'power', 1, 'mimo', 'yes');
refused('input', 'batch_axis: it must be', 'cof', h, 'power', 1, 'batch_axis', 1);
refused('input', 'ring z: the input is complex', 'cof', 1i * h, 'power', 1, 'ring', 'z');
refused('input', 'ring: ', 'cof', h, 'power', 1, 'ring', '');
refused('input', '%s%n', 'detect', 1, 1, '%s%n');
refused('input', 'positive definite', 'svp', 'gram', [1 2; 2 1]);
refused('input', 'lattice 2: ', 'svp', 'gram', cat(3, eye(2), [1 2; 2 1]));
refused('input', 'rows: it applies to a basis', 'svp', 'gram', eye(2), 'rows', true);
refused('input', 'd: it belongs with V', 'svp', 'gram', eye(2), 'd', [1 1]);
refused('input', 'center', 'cvp', 'gram', eye(2), 'center', h);
refused('input', 'needs 3 entries; if the vectors are its columns', 'cvp', ...
    'basis', eye(3, 2), 'target', ones(3, 5));
refused('input', 'H is [2 2] and y is [3 2]', 'detect', ones(3, 2), eye(2), 'pam2');
refused('input', 'one for each vector', 'detect', ones(2, 4), ones(2, 2, 2), 'pam2');
refused('input', 'LLR', 'detect', 1, 1, 'pam2', 'llr', true, 'unbounded', true);
end

function refused(kind, words, job, varargin)
try
    feval(['latwave.' job], varargin{:});
catch failure
    assert(strcmp(failure.identifier, ['latwave:' kind]) && ~isempty(strfind(failure.message, words)), ...
        'expected latwave:%s with "%s", but got %s: %s', kind, words, failure.identifier, failure.message);
    assert(isempty(strfind(failure.message, 'gateway')), '%s', failure.message);
    return
end
error('%s did not fail with "%s"', job, words);
end
