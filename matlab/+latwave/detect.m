function result = detect(varargin)
%DETECT MIMO detection: the constellation points most likely sent.
%   R = latwave.detect(Y, H, CONSTELLATION) finds the points x with the least
%   norm(y - H*x) for each column y of Y. H is antennas x transmitters, or has a
%   third axis with a channel for each column.
%
%   CONSTELLATION is 'qam4' to 'qam4096', 'pam2' to 'pam1024', 'psk4' to
%   'psk256', or 'bpsk', 'qpsk', '16qam' and their like, with unit mean energy
%   and Gray labels. 'qam64,qpsk' names one for each transmitter. It may also be
%   a vector of 2^b points, used as given and labelled by their index from 0.
%
%   More options, as name-value pairs:
%     noise_var   the noise's power, the same at each antenna: a number, by
%                 default 1, or a vector with an entry for each received vector
%     noise_covariance   in its place: antennas x antennas, or a page for each
%     prior       log(P(1)/P(0)) of each bit, as known beforehand: one column,
%                 or one for each received vector
%     symbol_prior   in its place: log(P), transmitters x points, or a page each
%     llr         true: give each bit's exact LLR, log(P(1)/P(0))
%     logits      true: give log(P) of each point of each transmitter
%     demapping   'maxlog', the default, or 'app', which sums to within 1e-3
%     clip        limit each LLR to this size, which saves time
%     extrinsic   true: take each bit's prior off its LLR, before any clipping
%     top         list this many of the most probable vectors
%     unbounded   true: lattice decoding, on a grid without edges
%     rank        approximate at this rank, and bound the probability of error
%     batch_axis  'first': the vectors are the rows of Y, and a batch of
%                 channels runs along the first axis of H
%     stats, time_limit, threads, simd   as in latwave.cof
%
%   Each field of R has a column, or a page, for each received vector:
%     x           the points
%     bits        the bits of their labels in turn, unless unbounded
%     objective   norm(y - H*x)^2, in the noise covariance's metric if given
%     llr, logits where they were asked for
%     proved      whether each LLR is; after a limit the others are too small
%     status, method, steps, candidates   as in latwave.svp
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

positional = {'y', 'H', 'constellation'};
if numel(varargin) > 2 && isnumeric(varargin{3}) && ~isscalar(varargin{3})
    positional{3} = 'points';
end
result = latwave.internal.solve('detect', positional, varargin);
end
