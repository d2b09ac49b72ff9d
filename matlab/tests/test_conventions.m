function test_conventions()
%TEST_CONVENTIONS What the results mean, checked by MATLAB's own arithmetic.

a_basis_is_not_transposed();
equations_mean_what_the_help_says();
a_batch_is_its_problems_one_by_one();
other_classes_are_converted();
r = latwave.cvp('basis', scattered(120, 120), 'center', scattered(120, 1), 'time-limit', 0.25);
assert(strcmp(r.status, 'limit') && r.lower_bound < r.objective);
end

function a_basis_is_not_transposed()
A = [5 4; 1 2];
r = latwave.svp('basis', A);
assert(isequal(r.a, [1; -1]) && r.objective == 2);
r = latwave.svp('basis', A.');
assert(isequal(r.a, [0; 1]) && r.objective == 5);

% Nor is a complex one conjugated.
A = [5 + 1i, 4, 1; 1, 2 - 3i, 0; 2i, 1, 7];
for each = {'gaussian', 'eisenstein'; 1i, exp(2i * pi / 3)}
    p = [3; -1; 2];
    q = [0; 4; -5];
    a = p + q * each{2};
    r = latwave.cvp('basis', A, 'target', A * a + 0.01, 'ring', each{1});
    assert(isequal(r.p, p) && isequal(r.q, q) && norm(r.a - a) < 1e-12 && norm(r.point - A * a) < 1e-12);
end
end

function equations_mean_what_the_help_says()
H = complex(scattered(2, 3, 4), scattered(2, 3, 4));
noise = @(a, b, c) norm(b)^2 / 100 + norm(b.' * H(:, :, c) - a.')^2;
one = latwave.cof(H, 'power', 100, 'ring', 'eisenstein');
r = latwave.integer_forcing(H, 'power', 100);
full_set = r.equations;
assert(isequal(size(full_set.equalizer), [2 3 4]) && isequal(size(full_set.rate), [3 4]));
assert(isequal(r.status, repmat({'optimal'}, 1, 4)));
for c = 1:4
    assert(abs(noise(one.a(:, c), one.equalizer(:, c), c) - one.objective(c)) < 1e-9);
    for k = 1:3
        found = noise(full_set.a(:, k, c), full_set.equalizer(:, k, c), c);
        assert(abs(found - full_set.objective(k, c)) < 1e-9);
    end
end
end

function a_batch_is_its_problems_one_by_one()
% These are the batches that the command has no flags for.
A = scattered(4, 3, 3);
y = scattered(4, 3);
levels = [0.5 9 30];
d = 12 + 5 * scattered(4, 3);
for k = 1:3
    own = A(:, :, k);
    same(latwave.svp('basis', A), k, latwave.svp('basis', own));
    same(latwave.svp('V', A / 4, 'd', d), k, latwave.svp('V', own / 4, 'd', d(:, k)));
    same(latwave.svp('V', A / 4, 'd', d(:, 1)), k, latwave.svp('V', own / 4, 'd', d(:, 1)));
    same(latwave.cvp('basis', A, 'target', 9 * y.'), k, latwave.cvp('basis', own, 'target', 9 * y(:, k)));
    same(latwave.cof(A, 'snr_db', levels), k, latwave.cof(own, 'mimo', true, 'snr_db', levels(k)));
    same(latwave.detect(y, A, 'pam4', 'llr', true, 'noise_var', levels.'), k, ...
        latwave.detect(y(:, k), own, 'pam4', 'llr', true, 'noise_var', levels(k)));
end
end

function same(batch, k, alone)
for field = setdiff(fieldnames(alone).', {'status', 'method'})
    expected = double(alone.(field{1}));
    assert(norm(batch.(field{1})(:, k) - expected) <= 1e-9 * norm(expected), '%s differs', field{1});
end
end

function other_classes_are_converted()
A = [1 1 0; 0 1 1; 0 0 1];
target = [7 2 5];
expected = latwave.cvp('basis', A, 'target', target, 'top', 2);
for each = {@single, @int8, @uint16, @int64, @uint64, @sparse}
    convert = each{1};
    assert(isequal(latwave.cvp('basis', convert(A), 'target', convert(target), 'top', convert(2)), expected));
end
assert(isequal(latwave.cvp('basis', sparse(A > 0), 'target', target, 'top', 2), expected));
assert(isequal(latwave.svp('basis', eye(2)), latwave.svp('basis', [true false; false true])));
assert(isequal(latwave.cof(1:3, 'power', 9), latwave.cof([1 2 3], 'power', 9)));
for each = {@single, @sparse}
    assert(isequal(latwave.svp('basis', each{1}(A + 2i * A.')), latwave.svp('basis', A + 2i * A.')));
end
r = latwave.svp('gram', int64(2)^53, 'certify', true);
assert(r.objective == 2^53 && islogical(r.certified) && r.certified);
end
