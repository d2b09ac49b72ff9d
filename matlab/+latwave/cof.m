function result = cof(varargin)
%COF Compute-and-forward: the integer equation with the highest rate.
%   R = latwave.cof(H, 'snr_db', DB) or latwave.cof(H, 'power', P) finds, for
%   each channel y = H*x + z with noise of power 1, the nonzero integer vector
%   a with the least effective noise. DB or P is a number, or a vector with an
%   entry for each channel.
%
%   H is a vector (one single-antenna channel), a matrix (such a channel in each
%   row), or antennas x transmitters x channels. Use 'mimo' whenever there are
%   several antennas, since a batch of one is a matrix.
%
%   More options, as name-value pairs:
%     user_power  in place of snr_db or power: a power for each transmitter
%     mimo        true: a matrix is one channel, with an antenna in each row
%     batch_axis  'first' or 'last': the axis along which the channels follow
%     ring        'z', 'gaussian' or 'eisenstein'; by default z for real H,
%                 and gaussian for complex
%     scaling     a positive number for each transmitter, for unequal rates.
%                 Like user_power, it may have a row for each channel
%     top         list this many best equations
%     within      list all with an objective up to this
%     ties        true: list all optimal ones
%     method      'auto', 'sweep', 'march', 'cover', 'cells', 'vertices' or
%                 'enumeration'; all are exact
%     stats       true: give the steps of each search
%     time_limit  seconds for each search
%     threads     all cores by default; no result depends on it
%     simd        'scalar', 'neon', 'avx2' or 'avx512'
%
%   Each field of R has a column for each channel:
%     a           the coefficients; over a complex ring also p and q, the
%                 integers of a = p + q*i or p + q*exp(2i*pi/3)
%     objective   the effective noise
%     rate        in bits. With scaling it is the least of those in the
%                 equation, and rates has each transmitter's
%     equalizer   b, such that b.'*y estimates a.'*x
%     status      'optimal', or 'limit' if the search was ended early
%     method      the search that ran; like status, a cell array for a batch
%     candidates  the lists end to end, best first: a, objective, rate, and
%                 of, the number of the channel
%     steps       with stats, likewise: name, dimension, work, unit, seconds, of
%
%   Example:
%     r = latwave.cof([1.02 1.98 -0.97], 'snr_db', 20);
%     assert(isequal(r.a, [1; 2; -1]) && abs(r.rate - 3.224) < 1e-3)
%
%   See also latwave.integer_forcing, latwave.svp.

result = latwave.internal.solve('cof', {'H'}, varargin);
end
