function test_other_jobs()
%TEST_OTHER_JOBS Networks, reductions, simulations and batches with several axes.

networks_mean_what_the_help_says();
a_reduced_basis_is_not_transposed();
curves_are_the_commands();
bounds_real_unknowns_and_generators();
r = latwave.svp('basis', scattered(9, 9, 2), 'stats', true);
assert(iscellstr(r.steps.name) && isequal(unique(r.steps.of), [1 2]) && sum(r.steps.work) > 0);
H = scattered(2, 3, 4, 5);
snr = 10 + 5 * scattered(4, 5);
assert(isequal(latwave.cof(H, 'snr_db', snr), latwave.cof(H(:, :, :), 'snr_db', snr(:))));
end

function networks_mean_what_the_help_says()
H = complex(scattered(2, 3, 4, 5), scattered(2, 3, 4, 5));
r = latwave.network(H, 'power', 100, 'mimo', true);
relays = r.equations;
assert(isequal(size(relays.needed), [4 5]) && islogical(relays.needed) && numel(r.rate) == 5);
for c = 1:5
    assert(rank(relays.a(:, relays.needed(:, c), c)) == 3);
    alone = latwave.cof(H(:, :, :, c), 'power', 100);
    assert(isequal(alone.a, relays.alone_a(:, :, c)) && isequal(alone.q, relays.alone_q(:, :, c)));
end
r = latwave.network(H, 'power', 100, 'mimo', true, 'prime', 2 + 1i);
assert(isequal(size(r.inverse), [4 3 5]) && isequal(r.inverse, r.inverse_p));
for c = 1:5
    multiples = (r.equations.a(:, :, c) * r.inverse(:, :, c) - eye(3)) / (2 + 1i);
    assert(norm(multiples - round(multiples)) < 1e-9);
end
r = latwave.network([1 1; 1 -1], 'power', 100, 'ring', 'eisenstein', 'prime', 3 + exp(2i * pi / 3));
assert(isequal(r, latwave.network([1 1; 1 -1], 'power', 100, 'ring', 'eisenstein', 'prime', '3+w')));
end

function a_reduced_basis_is_not_transposed()
A = complex(scattered(4, 3), scattered(4, 3)) * [1 7 3i; 0 1 5; 0 0 1];
r = latwave.reduce('basis', A);
assert(norm(r.basis - A * r.transform) < 1e-9 && isequal(r.transform, r.transform_p + 1i * r.transform_q));
r = latwave.analyze('gram', A' * A);
assert(r.dimension == 3 && isequal(r.k, [0; 1; 2]));
end

function curves_are_the_commands()
r = latwave.simulate('detection', 'users', 2, 'snr_db', [5 15], 'trials', 300, 'seed', 7, 'rivals', {'zf'});
[status, text] = system(sprintf(['"%s" simulate detection --users 2 --snr-db 5,15 --trials 300 ' ...
    '--seed 7 --rivals zf --format csv'], getenv('LATWAVE_COMMAND')));
lines = strsplit(strtrim(text), char(10));
cells = cellfun(@(line) strsplit(line, ',', 'CollapseDelimiters', false), lines, 'UniformOutput', false);
cells = vertcat(cells{:});
assert(status == 0 && isequal(r.curve, {'exact', 'zf'}));
for field = setdiff(fieldnames(r).', {'curve'})
    expected = str2double(cells(2:end, find(strcmp(cells(1, :), field{1}), 1)));
    assert(isequaln(r.(field{1})(:), expected), '%s differs', field{1});
end
r = latwave.simulate('link', 'networks', [1 1.1; 1.9 -1], 'generator', [1 0 2 1; 0 1 1 3], 'prime', 5, ...
    'snr_db', [0 200], 'trials', 50, 'rivals', {});
assert(r.message_error_rate(1) > 0.5 && r.message_error_rate(2) == 0 && isequal(r.outage_share, [1; 0]));
h = scattered(9, 3);
r = latwave.simulate('outage', 'channels', h, 'power', 9, 'rates', [0.5 1 2], 'rivals', {});
assert(isequal(r.curve, {'exact'}) && isequal(r.rate, [0.5; 1; 2]) && issorted(r.outage));
along = latwave.simulate('outage', 'channels', h, 'power', [3 9], 'rates', [0.5 1 2]);
assert(isequal(size(along.outage_low), [3 2 3]) && isequal(along.outage(:, 2, 1), r.outage));
r = latwave.simulate('outage-rate', 'receiver', 'network', 'users', 2, 'prime', 2, 'snr_db', [10 20], ...
    'outage', 0.1, 'trials', 300, 'rivals', 'all', 'time_limit', 1000);
assert(isequal(r.curve, {'exact', 'alone', 'large_prime'}) && ~any(r.limited_trials(:)));
assert(all(r.outage_rate(:, 1) > r.outage_rate(:, 2)) && all(r.unsolvable_alone(:) > 0.1));
end

function bounds_real_unknowns_and_generators()
[A, C, Y] = deal(scattered(5, 3), [ones(5, 1), (1:5).'], 4 * scattered(5, 2));
r = latwave.cvp('basis', A, 'real_basis', C, 'target', Y, 'batch_axis', 'last', ...
    'lower', [1 NaN -Inf], 'upper', [Inf; -2; 0], 'top', 2);
assert(all(r.a(1, :) >= 1 & r.a(2, :) <= -2 & r.a(3, :) <= 0));
assert(norm(r.real - C \ (Y - A * r.a)) < 1e-12 && isequal(size(r.candidates.real), [2 4]));
r = latwave.reduce('basis', [6 10 0; 0 0 3]);
assert(isequal(abs(r.basis), [2 0; 0 3]) && isequal([6 10 0; 0 0 3] * r.transform, r.basis));
r = latwave.cvp('basis', [3 6], 'target', 2^60);
assert(isequal(r.point, {'1152921504606846975'}));
end
