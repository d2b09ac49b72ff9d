function result = integer_forcing(varargin)
%INTEGER_FORCING The best full-rank set of integer equations.
%   R = latwave.integer_forcing(H, 'snr_db', DB), or with 'power', P, finds n
%   independent equations for each channel y = H*x + z with n transmitters and
%   noise of power 1. H is antennas x transmitters, or antennas x transmitters x
%   channels. DB or P is a number, or a vector with an entry for each channel.
%
%   R = latwave.integer_forcing('gram', G), or with 'covariance', inv(G), does the
%   same for the effective noise a'*G*a, as source coding and precoding need.
%
%   More options, as name-value pairs:
%     successive  true: each decoded equation removes noise from later ones
%     prime       the equations have full rank modulo this prime of the ring, such
%                 as 7, 2+1i or '3+w'; by default a large one is assumed
%     user_power, scaling   as in latwave.cof
%     ring        'z', 'gaussian' or 'eisenstein'; by default z for real H,
%                 and gaussian for complex
%     batch_axis  'first' or 'last': the axis along which the channels follow.
%                 With it, a matrix is a batch of single-antenna channels
%     time_limit, threads, simd   as in latwave.cof
%
%   These fields of R have an entry for each channel:
%     rate        n times the worst equation's rate, in bits
%     lll_rate, mmse_rate, zf_rate, capacity   those of its rivals
%     rates, sum_rate   with scaling, each transmitter's rate, and their sum
%     source_rate       with gram or covariance, the bits that source coding needs
%     inverse     with prime, inverse(:, :, c) inverts a(:, :, c) modulo it
%     status, method   as in latwave.cof
%
%   R.equations holds the equations, best first or in the order of decoding.
%   Equation k of channel c is a(:, k, c), with equalizer(:, k, c), rate(k, c)
%   and objective(k, c). With 'successive' it has feedback(:, k, c), and over a
%   complex ring p and q as in latwave.cof. So the integer matrix is a(:, :, c).'.
%
%   Example:
%     r = latwave.integer_forcing([1 2; 2.1 3], 'snr_db', 30);
%     A = r.equations.a.';
%     assert(rank(A) == 2 && r.mmse_rate < r.rate && r.rate < r.capacity)
%     r = latwave.integer_forcing('gram', [101 99; 99 101], 'prime', 5);
%     assert(isequal(mod(r.equations.a * r.inverse, 5), eye(2)))
%
%   See also latwave.cof, latwave.detect.

positional = {'H'};
if nargin > 0 && ischar(latwave.internal.as_char(varargin{1}))
    positional = {};
end
result = latwave.internal.solve('integer_forcing', positional, varargin);
end
