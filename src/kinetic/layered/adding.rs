//! Joins layers and walls by the adding method: a sweep to the right, and one back.

use nalgebra::{DMatrix, DVector};

use super::directions::Directions;
use super::layer::Layer;
use crate::angular::Side;
use crate::problem::Reflection;

/// All that lies on one side of an interface: it sends `glow`, and `echo` times what it receives.
pub(super) struct Surroundings {
    glow: DVector<f64>,
    /// None if it is black.
    echo: Option<DMatrix<f64>>,
}

impl Surroundings {
    pub fn wall(directions: &Directions, glow: DVector<f64>, reflection: Reflection) -> Self {
        let (n, isotropic) = (directions.len(), &directions.isotropic);
        let echo = (reflection.total() > 0.0).then(|| {
            DMatrix::from_diagonal_element(n, n, reflection.specular)
                + isotropic * isotropic.transpose() * (2.0 * reflection.diffuse)
        });
        Self { glow, echo }
    }

    fn sends(&self, received: &DVector<f64>) -> DVector<f64> {
        self.echo.as_ref().map_or_else(|| self.glow.clone(), |echo| &self.glow + echo * received)
    }

    /// What these surroundings receive of `light` that is sent to them past a `mirror`, after all bounces.
    fn receives(&self, mirror: &DMatrix<f64>, mut light: DMatrix<f64>) -> Option<DMatrix<f64>> {
        let Some(echo) = &self.echo else { return Some(light) };
        let bounces = DMatrix::identity(echo.nrows(), echo.nrows()) - mirror * echo;
        bounces.lu().solve_mut(&mut light).then_some(light)
    }
}

/// The light that moves towards each side, at each interface from the left wall to the right one.
pub(super) fn join(layers: &[Layer], [left, right]: [Surroundings; 2]) -> Option<Vec<[DVector<f64>; 2]>> {
    let n = left.glow.len();
    if let ([layer], None, None) = (layers, &left.echo, &right.echo) {
        // Nothing bounces, so no matrix is needed.
        let [to_left, to_right] = layer.glow([&left.glow, &right.glow]);
        return Some(vec![[to_left, left.glow], [right.glow, to_right]]);
    }

    // What leaves a layer to the left is its last column, plus the others times what enters from the right.
    let (mut behind, mut steps) = (left, Vec::new());
    for layer in layers {
        let ([reflection, transmission], glow) = (layer.modes.responses(), layer.own_glow());
        let mut direct = transmission.clone().insert_column(n, 0.0);
        direct.set_column(n, &(&reflection * &behind.glow + &glow[Side::Left]));
        let leftward = behind.receives(&reflection, direct)?;
        let returned = behind.echo.as_ref().map(|echo| &transmission * (echo * leftward.columns(0, n)));
        let next = Surroundings {
            glow: &transmission * behind.sends(&leftward.column(n).into_owned()) + &glow[Side::Right],
            echo: Some(returned.into_iter().fold(reflection, |sum, returned| sum + returned)),
        };
        steps.push((std::mem::replace(&mut behind, next), leftward));
    }
    let arriving = DMatrix::from_column_slice(n, 1, behind.sends(&right.glow).as_slice());
    let rightward = right.receives(behind.echo.as_ref()?, arriving)?.column(0).into_owned();
    let mut interfaces = vec![[right.sends(&rightward), rightward]];
    for (behind, leftward) in steps.iter().rev() {
        let leftward = leftward.columns(0, n) * &interfaces.last()?[Side::Left] + leftward.column(n);
        let rightward = behind.sends(&leftward);
        interfaces.push([leftward, rightward]);
    }
    interfaces.reverse();
    Some(interfaces)
}
