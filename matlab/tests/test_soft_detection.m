function test_soft_detection()
%TEST_SOFT_DETECTION Priors, covariances and logits have a column or a page for each vector.

[H, Y] = deal(diag([1 2]), [0.5 1 -1; -9 0.25 2]);
prior = [5 0 1; 0 -1 2];
powers = [0.25; 4];
r = latwave.detect(Y, H, 'bpsk', 'llr', true, 'prior', prior, 'noise_covariance', diag(powers));
% Alone, a bit of real BPSK has the LLR -2hy/N.
assert(norm(r.llr - (prior - 2 * H * Y ./ powers)) < 1e-9 && isequal(r.proved, true(2, 3)));

points = [-1 1 3 -3];
logits = reshape(scattered(24, 1), 2, 4, 3);
r = latwave.detect(Y, H, points, 'logits', true, 'symbol_prior', logits);
for k = 1:3
    wanted = logits(:, :, k) - (Y(:, k) - diag(H) * points).^2 / 2;
    assert(norm(r.logits(:, :, k) - (wanted - log(sum(exp(wanted), 2)))) < 1e-9);
end
end
