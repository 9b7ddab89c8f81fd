(** The values of the infinite chain by the cavity recursion, in about t 4^t products for each site. *)

From Spinref Require Export Quick Average.

Definition mirrors (quick_rule : rule integers quick) (w : rule integers rationals) : Prop :=
  forall t h s, reduce (quick_rule t h s) = w t h s.

(** For a fixed own path [s :: past], the sum over the left path of P[own | field] u(left), for all
    right paths at once. P is a product over time, so the sum takes one pass for each time. *)
Fixpoint passes (w : rule integers quick) (J J' theta : Z) s (past : path) (u : path -> quick)
    : path -> quick :=
  match past with
  | [] => let v := w O 0 s * u [] in fun _ => v
  | s' :: older =>
      let inner := store_spin (fun l => passes w J J' theta s' older (fun left => u (l :: left))) in
      let weight := store_spin (fun l => store_spin (fun r =>
        w (length past) (J * sign l + J' * sign r + theta) s)) in
      store (length past) (fun right => \sum_(l <- spins) weight l (hd up right) * inner l (tl right))
  end.

Lemma passes_correct w' w J J' theta s past u h right : mirrors w' w -> length right = length past ->
  reduce (passes w' J J' theta s past u right)
  = \sum_(left <- paths (length past))
      path_weight w (s :: past) (h :: field_path J J' theta left right) * reduce (u left).
Proof.
  intros Hw. revert s u h right. induction past as [|s' older IH]; intros s u h [|r right] Hright; try easy.
  - rewrite sum_paths_zero. cbn [passes path_weight field_path zip length hd tl].
    rewrite reduce_mul, Hw. ring.
  - cbn [passes]. rewrite store_correct, reduce_sum. cbn [length hd tl]. rewrite sum_paths_succ, sum_swap.
    apply sum_ext. intros l _. rewrite !store_spin_correct, reduce_mul, Hw.
    rewrite (IH _ _ h _ (eq_add_S _ _ Hright)), mul_sum. apply sum_ext. intros left _.
    unfold field_path. cbn [path_weight zip hd tl length]. ring.
Qed.

Section Cone.
  Notation B := (bond_class integers rationals).
  Context (disorder : list B).

  (** A message, stored for each bond. *)
  Definition table := list (B * (path -> path -> quick)).
  Definition tabulate (f : B -> path -> path -> quick) : table := map (fun a => (a, f a)) disorder.
  Definition map_table (g : (path -> path -> quick) -> path -> path -> quick) (v : table) : table :=
    map (fun entry => (fst entry, g (snd entry))) v.

  Definition represents n (v' : table) (v : message B rationals) : Prop :=
    exists f, v' = tabulate f /\ agree disorder n (fun a p q => reduce (f a p q)) v.

  Definition quick_bond_weight (b : B) :=
    over (common_denominator (map bond_weight disorder)) (bond_weight b).

  (** [u] is a message summed over its sender's latest spin. *)
  Definition advance (w : rule integers quick) n (u : table) : table :=
    let d := common_denominator (map snd (flat_map given_bond disorder)) in
    tabulate (fun b =>
      let weight := quick_bond_weight b in
      let rows := store (S n) (fun own =>
        let parts := flat_map (fun entry => map (fun theta =>
            (weight * over d (snd theta),
             passes w (bond (fst entry)) (bond b) (fst theta) (hd up own) (tl own)
               (fun left => snd entry left own)))
          (given_bond (fst entry))) u in
        store n (fun right => \sum_(part <- parts) fst part * snd part right)) in
      fun own right => rows own (tl right)).

  Definition quick_extend w n v := advance w n (map_table (fun f left own => f left (tl own)) v).
  Definition quick_step w n v :=
    advance w n (map_table (fun f left own => \sum_(s <- spins) f (s :: left) own) v).
  Definition quick_marginal := map_table (fun f p q => \sum_(s <- spins) f (s :: p) (up :: q)).

  Fixpoint quick_fixed w n : table :=
    match n with
    | O => tabulate (fun b _ _ => quick_bond_weight b)
    | S k => quick_extend w k (quick_fixed w k)
    end.

  Fixpoint quick_sweep (rules : nat -> rule integers quick) n k v : table :=
    match k with O => v | S j => quick_step (rules j) n (quick_sweep rules n j v) end.

  Fixpoint quick_mass w n (v : table) : quick :=
    match n with
    | O => \sum_(entry <- v) snd entry [] []
    | S k => quick_mass w k (quick_marginal (quick_step w k v))
    end.

  Lemma map_tabulate g f : map_table g (tabulate f) = tabulate (fun a => g (f a)).
  Proof. apply map_map. Qed.

  Lemma advance_correct w' w n u : mirrors w' w ->
    represents (S n) (advance w' n (tabulate u)) (fun b own right =>
      \sum_(a <- disorder) \sum_(left <- paths n)
        left_kernel w a b (up :: left) own right * reduce (u a left own)).
  Proof.
    intros Hw. eexists. split; [reflexivity|]. intros b [|s past] [|r right] _ [= Hpast] [= Hright].
    cbn beta zeta. rewrite !store_correct, reduce_sum, sum_flat_map. unfold tabulate. rewrite sum_map.
    apply sum_ext. intros a _. rewrite sum_map. cbn [fst snd hd tl]. unfold left_kernel, site_weight.
    setoid_rewrite mul_sum. setoid_rewrite sum_mul. rewrite sum_swap. apply sum_ext. intros theta _.
    unfold quick_bond_weight. rewrite !reduce_mul, !reduce_over.
    rewrite (passes_correct w' w _ _ _ _ _ _ 0 _ Hw), Hpast, mul_sum by congruence.
    apply sum_ext. intros left _. unfold field_path. cbn [path_weight zip tl].
    now rewrite !(Rmul_assoc rationals_ring).
  Qed.

  Lemma represents_agree n v' u v : represents n v' u -> agree disorder n u v -> represents n v' v.
  Proof. intros (f & Hf & Hu) Hv. exists f. split; [exact Hf|]. now transitivity u. Qed.

  Lemma step_correct w' w n v' v : mirrors w' w -> represents (S n) v' v ->
    represents (S n) (quick_step w' n v') (cavity_step disorder (left_kernel w) (S n) v).
  Proof.
    intros Hw (f & -> & Hf). unfold quick_step. rewrite map_tabulate.
    apply (represents_agree _ _ _ _ (advance_correct w' w n _ Hw)).
    intros b own [|r right] _ Hown [= _]. apply sum_ext. intros a Ha. rewrite sum_paths_succ.
    apply sum_ext. intros left Hleft%tuples_length. rewrite reduce_sum, mul_sum. apply sum_ext. intros l _.
    rewrite Hf by (simpl; auto). now destruct own.
  Qed.

  Lemma fixed_correct w' w n : mirrors w' w ->
    represents n (quick_fixed w' n) (fixed_message disorder (left_kernel w) bond_weight n).
  Proof.
    intros Hw. induction n as [|n (f & IH & Hf)].
    - eexists. split; [reflexivity|]. intros b p q _ _ _. apply reduce_over.
    - cbn [quick_fixed]. unfold quick_extend. rewrite IH, map_tabulate.
      apply (represents_agree _ _ _ _ (advance_correct w' w n _ Hw)).
      intros b [|s past] right _ [= Hpast] _. apply sum_ext. intros a Ha.
      apply sum_ext. intros left Hleft%tuples_length. now rewrite Hf.
  Qed.

  Lemma sweep_correct rules' rules n k v' v : (forall i, mirrors (rules' i) (rules i)) ->
    represents (S n) v' v ->
    represents (S n) (quick_sweep rules' n k v') (sweep disorder (fun i => left_kernel (rules i)) (S n) k v).
  Proof. intros Hrules Hv. induction k as [|k IH]; [exact Hv|]. now apply step_correct. Qed.

  Lemma mass_correct w' w n v' v : mirrors w' w -> represents n v' v ->
    reduce (quick_mass w' n v') = mass disorder (left_kernel w) (fun _ => 1) n v.
  Proof.
    intros Hw. revert v' v. induction n as [|n IH]; intros v' v Hv; cbn [quick_mass mass].
    - destruct Hv as (f & -> & Hf). unfold tabulate. rewrite reduce_sum, sum_map.
      apply sum_ext. intros a Ha. cbn [snd]. rewrite Hf by easy. ring.
    - apply IH. destruct (step_correct w' w n v' v Hw Hv) as (f & -> & Hf).
      eexists. split; [apply map_tabulate|]. intros b p q Hb Hp Hq. rewrite reduce_sum.
      apply sum_ext. intros s _. apply Hf; simpl; auto.
  Qed.

  Lemma mark_mirrors j s g' g rules' rules i :
    (forall h x, reduce (g' h x) = g h x) -> mirrors (rules' i) (rules i) ->
    mirrors (mark j s g' rules' i) (mark j s g rules i).
  Proof.
    intros Hg Hrules t h x. unfold mark. destruct (i =? j); [|apply Hrules].
    destruct (t =? s); now rewrite ?reduce_mul, ?Hg, Hrules.
  Qed.

  (** Messages are stored for the horizons below [times]. *)
  Definition quick_chain (x m0 : Qc) (times : nat) : observable -> quick :=
    let bath := quick_bath x (possible_fields disorder) in
    let p0 := store_spin (fun s => over (Qden (biased m0 up)) (biased m0 s)) in
    let w := markov_rule p0 bath in
    let fixed := store_below times (fun t => quick_fixed w (S t)) in
    fun o => let t := last_time o in
      quick_mass w (S t) (quick_sweep (marked_rules p0 bath o) t (S (last_site o)) (fixed t)).

  Theorem quick_chain_correct x m0 times N o :
    (0 <= x)%Qc -> is_distribution disorder -> well_formed N o = true ->
    (2 * last_time o + last_site o + 3 < N)%nat ->
    reduce (quick_chain x m0 times o) = ring_average x N (independent (repeat m0 N)) disorder o.
  Proof.
    intros Hx Hdisorder Ho HN. symmetry. etransitivity.
    - apply (average_on_long_ring disorder (biased m0) (heat_bath x) N
               (initial x (independent (repeat m0 N)) N (fun _ _ => 0)) o);
        [|exact Hdisorder|now apply rational_rule_stochastic|exact Ho|lia].
      intros c. apply product_ext. intros i Hi%in_below.
      now rewrite (nth_indep _ 0 m0), nth_repeat by now rewrite repeat_length.
    - symmetry. unfold quick_chain. rewrite store_below_correct.
      set (bath := quick_bath _ _). set (p0 := store_spin _).
      assert (Hw : mirrors (markov_rule p0 bath) (rational_rule x m0)).
      { intros [|t] h s; [|apply quick_bath_correct]. destruct s; apply reduce_over. }
      apply mass_correct; [exact Hw|]. apply sweep_correct; [|now apply fixed_correct].
      intros i. destruct o; cbn [marked_rules]; repeat apply mark_mirrors; auto using reduce_sign.
      intros h y. unfold bath. now rewrite !reduce_mul, reduce_sign, reduce_two, quick_bath_correct.
  Qed.
End Cone.
