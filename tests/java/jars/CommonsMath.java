// jars: /usr/share/java/commons-math3.jar

import java.util.Arrays;
import org.apache.commons.math3.analysis.integration.RombergIntegrator;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.complex.Complex;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.fraction.BigFraction;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.SingularMatrixException;
import org.apache.commons.math3.primes.Primes;
import org.apache.commons.math3.random.MersenneTwister;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;
import org.apache.commons.math3.util.FastMath;

/** Commons Math: every digit of these results depends on floating point being exactly Java's. */
public class CommonsMath {
    public static void main(String[] args) {
        RealMatrix matrix = MatrixUtils.createRealMatrix(new double[][] {{4, 1, -2}, {1, 3, 0.5}, {-2, 0.5, 6}});
        System.out.println(new LUDecomposition(matrix).getSolver().getInverse());
        System.out.println(Arrays.toString(new EigenDecomposition(matrix).getRealEigenvalues()));
        try {
            MatrixUtils.inverse(MatrixUtils.createRealMatrix(new double[][] {{1, 2}, {0, 0}}));
        } catch (SingularMatrixException e) {
            System.out.println(e.getMessage());
        }
        System.out.println(new BrentSolver().solve(100, x -> FastMath.cos(x) - x, 0, 1));
        System.out.println(new RombergIntegrator().integrate(10_000, x -> FastMath.exp(-x * x), 0, 2));

        NormalDistribution normal = new NormalDistribution(new MersenneTwister(42), 10, 2);
        DescriptiveStatistics statistics = new DescriptiveStatistics(normal.sample(200));
        System.out.println(statistics.getMean() + " " + statistics.getKurtosis() + " " + statistics.getPercentile(90));
        System.out.println(normal.inverseCumulativeProbability(0.975));

        FastFourierTransformer fourier = new FastFourierTransformer(DftNormalization.UNITARY);
        Complex[] spectrum = fourier.transform(new double[] {1, 2, 0, -1, 3, 5, 8, 0.25}, TransformType.FORWARD);
        System.out.println(spectrum[1] + " " + spectrum[3].sqrt().tanh());
        System.out.println(new BigFraction(22, 7).pow(20).subtract(new BigFraction(0.1)) + " " + Primes.primeFactors(2_147_483_646));
    }
}
