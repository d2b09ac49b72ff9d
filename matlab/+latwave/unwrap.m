function result = unwrap(varargin)
%UNWRAP The exact fit of a few parameters to wrapped phases.
%   R = latwave.unwrap(PHASE, DESIGN, 'lower', L, 'upper', U) finds the integers a
%   and the parameters s between L and U with the least
%   sum(((phase + period*a - DESIGN*s - c) ./ sigma).^2), plus the priors' terms.
%
%   PHASE is a vector, or has a row for each problem. NaN is a missing sample, and
%   of a complex one the angle is taken. DESIGN is samples x parameters, or has a
%   third axis of problems. With an offset it may be left out.
%
%   More options, as name-value pairs:
%     prior_sigma, prior_mean   each parameter's Gaussian prior; the mean is 0 by
%                 default. A parameter needs a prior or both bounds, and NaN sets none
%     sigma       the noise's standard deviation: a number, by default 1, a vector
%                 with an entry for each sample, or a row for each problem
%     offset      true: also fit the constant c
%     period      by default 2*pi
%     top         list this many of the best fits in R.candidates
%     method      'cover' or 'enumeration' forces one search
%     batch_axis, time_limit, threads, simd   as in latwave.cof
%
%   Each field of R has a column for each problem:
%     parameters, offset   s, and c within half a period of 0
%     a, unwrapped         the integers, and phase + period*a
%     objective, lower_bound
%     coherence   the length of the residuals' weighted mean phasor, from 0 to 1
%     covariance  of the parameters, with a page for each problem
%     tied        whether other parameters fit as well, as aliases do
%     status      'optimal', 'limit', or with too few samples 'underdetermined'
%     method      the search that ran last
%
%   Example:
%     t = (0:7).';
%     r = latwave.unwrap(exp(1i * (2.5 * t + 1)), t, 'lower', -3, 'upper', 3, 'offset', true);
%     assert(abs(r.parameters - 2.5) < 1e-12 && isequal(r.a.', [0 1 1 1 2 2 3 3]))
%
%   See also latwave.cvp.

positional = {'phase'};
if nargin > 1 && ~ischar(latwave.internal.as_char(varargin{2}))
    positional{2} = 'design';
end
result = latwave.internal.solve('unwrap', positional, varargin);
end
