function result = cvp(varargin)
%CVP The lattice vector closest to each center or target.
%   R = latwave.cvp(FORM, M, 'center', T) minimises (a - T)'*G*(a - T) over
%   integer vectors a. FORM is 'gram', 'covariance', 'basis' or 'V', as in
%   latwave.svp.
%
%   R = latwave.cvp('basis', A, 'target', Y) minimises norm(A*a - Y)^2.
%
%   T or Y is a vector, or a matrix with one in each ROW, as in the command's
%   files. With 'batch_axis', 'last' they are its columns. The lattice is prepared
%   once for all of them, unless a third axis of M gives each its own.
%
%   'lower', L and 'upper', U bound the coefficients: one number for all, a
%   vector, or a matrix that lies as T does. NaN and Inf set no bound. Coefficients
%   with both bounds may have dependent columns of A, so A may be wide.
%
%   'real_basis', C adds real unknowns x, and minimises norm(A*a + C*x - Y)^2.
%   The field real is that x, and candidates.real has each candidate's.
%
%   The other options and the fields of R are as in latwave.svp. Each field
%   has a column for each center or target.
%
%   Example:
%     Q = [4 3.9; 3.9 4];
%     r = latwave.cvp('covariance', Q, 'center', [1.4; 2.55], 'top', 2);
%     assert(isequal(r.candidates.a, [1 2; 2 3]))
%     r = latwave.cvp('basis', [1.5 2.7 4.3], 'target', 10.1, 'lower', 0, 'upper', 2);
%     assert(isequal(r.a, [1; 0; 2]))
%
%   See also latwave.svp, latwave.detect.

result = latwave.internal.solve('cvp', {}, varargin);
end
