function result = detect(varargin)
%DETECT MIMO detection: the constellation points most likely sent.
%   R = latwave.detect(Y, H, CONSTELLATION) finds the points x with the least
%   norm(y - H*x) for each column y of Y. H is antennas x transmitters, or has a
%   third axis with a channel for each column.
%
%   CONSTELLATION is 'qam4', 'qam16', ... 'qam1024', or 'pam2', 'pam4', ...
%   'pam1024', with unit mean energy and the Gray labels of 3GPP TS 38.211.
%
%   More options, as name-value pairs:
%     llr         true: give each bit's exact max-log LLR, log(P(1)/P(0))
%     noise_var   the noise's power at each antenna: a number, by default 1, or
%                 a vector with an entry for each received vector
%     unbounded   true: lattice decoding, on a grid without edges
%     rank        approximate at this rank, and bound the probability of error
%     batch_axis  'first': the vectors are the rows of Y, and a batch of
%                 channels runs along the first axis of H
%     stats, time_limit, threads, simd   as in latwave.cof
%
%   Each field of R has a column for each received vector:
%     x           the points
%     bits        the bits of their labels in turn, unless unbounded
%     objective   norm(y - H*x)^2
%     llr         where it was asked for
%     status, method, steps   as in latwave.svp
%   With a rank there are also factor, gamma, minimum_distance,
%   exact_error_bound and rank_error_bound.
%
%   Example:
%     H = [1 0.9i; 0.2 1];
%     x = [1 - 3i; 3 + 1i] / sqrt(10);
%     r = latwave.detect(H * x + 0.05, H, 'qam16');
%     assert(norm(r.x - x) < 1e-12 && isequal(r.bits.', [0 1 0 1 0 0 1 0]))
%
%   See also latwave.cvp, latwave.integer_forcing.

result = latwave.internal.solve('detect', {'y', 'H', 'constellation'}, varargin);
end
